"""`init` with a world or CAD beside the URDF, and the view that `check` writes."""

import json

import pytest
from support.files import SLIDER, write_cell
from support.internals import main
from support.step import StepFile

from camera_placement import api

TOP = '<visual name="v"><geometry><box><size>1 1 0.1</size></box></geometry></visual>'
TABLE = f'<model name="table"><link name="top">{TOP}</link></model>'


@pytest.mark.slow
def test_init_takes_a_world_and_cad_and_finds_the_models_beside_them(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for folder in ("gazebo/worlds", "gazebo/models/table"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "robot.urdf").write_text(SLIDER)
    (tmp_path / "gazebo/models/table/model.sdf").write_text(f"<sdf>{TABLE}</sdf>")
    includes = "".join(f"<include><uri>model://{name}</uri></include>" for name in ("sun", "table"))
    (tmp_path / "gazebo/worlds/hall.world").write_text(f"<sdf><world>{includes}</world></sdf>")
    step = StepFile()
    step.box("Post", (100, 100, 2000))
    (tmp_path / "post.step").write_text(step.text())

    command = ["init", "robot.urdf", "gazebo/worlds/hall.world", "post.step"]
    assert main(command) == 2
    assert "list 'sun' in --ignore" in capsys.readouterr().err
    assert main([*command, "--ignore", "sun"]) == 0
    names = {part.name for part in api.load_cell("cell.yaml").scene.parts}
    assert {"hall.world::table::top", "post.step"} < names


def test_check_writes_the_view_of_a_cell_that_has_only_a_urdf_and_replaces_no_other_kind_of_file(tmp_path, capsys):
    cell_file = write_cell(tmp_path)
    assert main(["check", str(cell_file), "--json", "--view", str(tmp_path / "new/view.html")]) == 0
    assert json.loads(capsys.readouterr().out)["static_faces"] == 24
    assert 'id="view"' in (tmp_path / "new/view.html").read_text()

    content = cell_file.read_text()
    assert main(["check", str(cell_file), "--view", str(cell_file)]) != 0
    assert cell_file.read_text() == content
