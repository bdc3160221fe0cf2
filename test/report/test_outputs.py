"""The files that an installer works from, and the folder that holds them."""

import csv
import gc
import io
import json
import subprocess
import sys
import weakref
from dataclasses import replace

import numpy as np
import pytest
import trimesh
import yaml
import yourdfpy
from lxml import html
from scipy.spatial.transform import Rotation
from support.files import HOSTILE_NAMES, REPOSITORY, SLIDER, TASK, write_cell
from support.internals import ReadContext, main
from support.processes import wait_for

from camera_placement import api
from camera_placement.formats.calibrations.reading import read_calibration
from camera_placement.formats.urdf.reading import expand_xacro
from camera_placement.report.camera_files import camera_info_yaml, cameras_xacro, file_stems
from camera_placement.report.mounting_sheet import mounting_csv

SHEETS = {"result.json", "report.html", "mounting.html", "cameras.csv", "cameras.xacro"}


def placed(name, angles_deg=(30, 40, 5), position_m=(1, -2, 2.6)):
    return api.PlacedCamera.at(name, "wide", api.CameraPose.from_angles(position_m, *angles_deg))


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("[!.]*") if path.is_file()}


def save(cell, folder, *names, meshes=False):
    return api.save_outputs(cell, api.evaluate(cell, list(map(placed, names)), analysis=False), folder, meshes=meshes)


@pytest.fixture
def cell(tmp_path):
    return api.load_cell(write_cell(tmp_path, **TASK))


def test_the_sheet_has_position_height_and_angles(cell):
    cell = cell.changed(volume={"min": [-2, -2, -0.8], "max": [2, 2, 2], "voxel_size": 0.2})
    lines = mounting_csv(cell, [placed("top_1", (-120, 35.5, 10))]).decode().splitlines()
    assert [",".join(line.split(",")[:12]) for line in lines] == [
        "name,model,mount,x_m,y_m,z_m,height_m,volume_bottom_z_m,pan_deg,tilt_deg,roll_deg,frame",
        "top_1,wide,ceiling,1.0,-2.0,2.6,3.4,-0.8,-120.0,35.5,10.0,world",
    ]


def test_the_sheet_names_the_mount_that_a_camera_is_on(cell):
    mounts = {"a": {"point": [0, 0, 2]}, "b": {"point": [1, -2, 2.6]}, "ceiling": {"one_of": ["a", "b"]}}
    text = mounting_csv(cell.changed(mounts=mounts), [placed("top_1"), placed("top_2", position_m=(1, 1, 1))]).decode()
    assert [row["mount"] for row in csv.DictReader(io.StringIO(text))] == ["b", ""]


def test_a_run_does_not_keep_its_cell_alive(tmp_path):
    cell = api.load_cell(write_cell(tmp_path, **TASK))
    api.evaluate(cell, api.optimize(cell, analysis=False).cameras, analysis=False)
    scene = weakref.ref(cell.scene)
    del cell

    def is_freed():
        gc.collect()
        return scene() is None

    assert wait_for(is_freed)  # Another thread may still be finishing a view that was on order.


@pytest.mark.parametrize("separator", ",;")
def test_the_sheet_has_no_formulas(cell, separator):
    names = ["=1+1", "+a", "-a", "@SUM(A1)", "a; =a", "a;=1+1", 'a;"=1', 'a,"=1', "Tür"]
    text = mounting_csv(cell, [placed(name, position_m=(1, 2, 3)) for name in names]).decode("utf-8-sig")
    fields = [field for row in csv.reader(io.StringIO(text), delimiter=separator) for field in row]
    assert [field for field in fields if field.strip().startswith(tuple("=+-@"))] == []
    assert [row["name"].replace("'", "") for row in csv.DictReader(io.StringIO(text))] == names


def test_the_included_xacro_gives_the_poses_back_by_forward_kinematics(tmp_path):
    rng = np.random.default_rng(0)
    angles_deg = [(70, 90, 20), (-10, -90, 0), (33, 89.99999, 12), *rng.uniform(-180, 180, (len(HOSTILE_NAMES), 3))]
    names = ["down", "up", "nearly", *HOSTILE_NAMES]
    cameras = [placed(name, angles, rng.normal(size=3)) for name, angles in zip(names, angles_deg, strict=True)]
    (tmp_path / "cameras.xacro").write_bytes(cameras_xacro("world", cameras))
    (tmp_path / "cell.xacro").write_text(
        SLIDER.replace("</robot>", '<xacro:include filename="cameras.xacro"/></robot>')
    )
    text = expand_xacro(tmp_path / "cell.xacro", {}, ReadContext()).urdf_text
    urdf = yourdfpy.URDF.load(io.BytesIO(text.encode()), load_meshes=False, mesh_dir=str(tmp_path))
    for camera in cameras:
        forward, left, up = Rotation.from_quat(camera.orientation).as_matrix().T
        for suffix, axes in (("link", [forward, left, up]), ("optical_frame", [-left, -up, forward])):
            found = urdf.get_transform(f"{camera.name}_{suffix}", "world")[:3]
            np.testing.assert_allclose(found, np.column_stack([*axes, camera.position]), atol=1e-7)


@pytest.mark.parametrize(("model", "d"), [("plumb_bob", (-0.2, 0.05, 1e-5, 0, 0)), ("equidistant", ())])
def test_camera_info_gives_the_lens_back(tmp_path, model, d):
    lens = api.Lens(640, 480, 500.5, 510.25, 322, 238.5, distortion_model=model, distortion=d)
    (path := tmp_path / "lens.yaml").write_bytes(camera_info_yaml("a: [b", lens))
    assert read_calibration(path, ReadContext()) == replace(lens, distortion=d or (0,) * 4)
    content = yaml.safe_load(path.read_text())
    assert content["camera_name"] == "a: [b"
    assert content["projection_matrix"]["data"] == [500.5, 0, 322, 0, 0, 510.25, 238.5, 0, 0, 0, 1, 0]


def test_file_names_are_safe_and_distinct_on_any_file_system():
    stems = file_stems(["top_1", "Door", "door", "NUL", "..", "Tür", "Tär", "x" * 999, *HOSTILE_NAMES])
    assert stems[0] == "top_1"
    assert len({stem.lower() for stem in stems}) == len(stems)
    assert all(stem.startswith("camera") and len(stem) < 100 for stem in stems[1:])
    assert all(stem.isascii() and stem.replace(".", "_").isidentifier() for stem in stems)


def test_meshes_enclose_the_volumes_of_the_result(tmp_path):
    cell, out = write_cell(tmp_path, **TASK), tmp_path / "out"
    assert main(["optimize", str(cell), "--output", str(out), "--meshes"]) == 0
    hulls = [f"meshes/hull_000{step}.stl" for step in range(3)]
    assert files_in(out) == {*SHEETS, *hulls, "meshes/blind.stl", "camera_info/top_1.yaml", "camera_info/top_2.yaml"}
    result = api.load_result(out / "result.json")
    assert [trimesh.load(out / name).volume for name in hulls] == pytest.approx(result.metrics.hull_m3_by_step, 1e-5)
    blind_m3 = result.analysis.hull_split.blind_m3
    assert trimesh.load(out / "meshes/blind.stl").volume == pytest.approx(blind_m3, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("overlap", [2, 3])  # The cell has an overlap of 1, and only two cameras.
def test_the_result_of_a_sweep_is_drawn_at_its_own_overlap(cell, tmp_path, overlap):
    settings = {"overlap": overlap, "min_count": 3, "max_count": 3, "runs": 1, "max_hull_m3": 32}
    result = api.sweep(cell.changed(sweep=settings), folder=tmp_path / "sweep", threads=1).result
    out = tmp_path / "out"
    api.save_outputs(cell, result, out, meshes=True, threads=1)

    hulls_m3 = [trimesh.load(out / f"meshes/hull_000{step}.stl").volume for step in range(3)]
    assert hulls_m3 == pytest.approx(result.metrics.hull_m3_by_step, 1e-5)
    saved, of_sweep = (
        json.loads(html.parse(folder / "report.html").find(".//script[@id='data']").text)
        for folder in (out, tmp_path / "sweep/chosen")
    )
    assert saved["slices"] == of_sweep["slices"]
    assert saved["surfaces"] == of_sweep["surfaces"]


@pytest.mark.parametrize("overlap", [0, 2])
def test_a_result_with_an_impossible_overlap_is_refused(cell, tmp_path, overlap):
    result = api.evaluate(cell, [placed("a")], analysis=False)
    edited = result.model_copy(update={"objective": result.objective.model_copy(update={"overlap": overlap})})
    with pytest.raises(api.InputError, match=f"overlap of {overlap} does not fit its 1 camera"):
        api.save_outputs(cell, edited, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_earlier_results_files_go_and_the_users_stay(cell, tmp_path):
    save(cell, out := tmp_path / "out", "gone", "edited", "stays", meshes=True)
    mine = {"notes.txt", "camera_info/real.yaml", "meshes/hull_0099.stl"}
    for name in [*mine, "camera_info/edited.yaml", "camera_info/new.yaml"]:
        (out / name).write_text("mine")
    warnings = save(cell, out, "stays", "new")
    kept = {"camera_info/edited.yaml.kept1", "camera_info/new.yaml.kept1"}
    assert files_in(out) == {*SHEETS, *mine, *kept, "camera_info/stays.yaml", "camera_info/new.yaml"}
    assert {(out / name).read_text() for name in mine | kept} == {"mine"}
    assert len(warnings) == 2
    api.save_result(api.evaluate(cell, [placed("alone")], analysis=False), out)
    assert files_in(out) == {"result.json", *mine, *kept}


def test_a_kept_file_is_reported_even_if_saving_then_fails(cell, tmp_path):
    out = tmp_path / "out"
    save(cell, out, "a")
    result = api.load_result(out / "result.json")
    warnings = []

    (out / "cameras.csv").write_text("mine")
    smaller_cell = cell.changed(volume=TASK["volume"] | {"max": [2, 2, 1]})
    with pytest.raises(api.OutputError):
        api.save_outputs(smaller_cell, result, out, on_warning=warnings.append)
    (out / "cameras.xacro").write_text("mine")
    api.save_result(result, out, on_warning=warnings.append)

    assert [warning.split()[-1] for warning in warnings] == ["cameras.csv.kept1", "cameras.xacro.kept1"]


def test_a_damaged_ledger_deletes_nothing_else(cell, tmp_path):
    (out := tmp_path / "out").mkdir()
    for ledger in ("[1]", "{", json.dumps({"../cell.urdf": cell.inputs[1].sha256, "../cell.yaml": ""})):
        (out / ".camera_placement_files.json").write_text(ledger)
        save(cell, out, "a")
        assert files_in(tmp_path) == {"cell.urdf", "cell.yaml", *(f"out/{n}" for n in [*SHEETS, "camera_info/a.yaml"])}


def test_a_calibration_that_the_cell_reads_is_left_alone(tmp_path):
    (tmp_path / "camera_info").mkdir()
    (real := tmp_path / "camera_info/door.yaml").write_bytes(
        text := camera_info_yaml("d", api.Lens.ideal(640, 480, 70))
    )
    models = {"wide": {"calibration": "camera_info/door.yaml", "width": 64}}
    (warning,) = save(api.load_cell(write_cell(tmp_path, **TASK | {"camera_models": models})), tmp_path, "door")
    assert "is one of the cell's inputs" in warning
    assert real.read_bytes() == text


def test_a_failed_report_loses_nothing_and_leaves_no_old_one(cell, tmp_path, monkeypatch, capsys):
    save(cell, out := tmp_path / "out", "old")
    monkeypatch.setitem(sys.modules, "plotly.offline", None)  # As if it were not installed.
    monkeypatch.delitem(sys.modules, "camera_placement.report.page.document")
    assert main(["optimize", str(tmp_path / "cell.yaml"), "--output", str(out), "--json"]) == 2
    printed, error = capsys.readouterr()
    assert "report.html: was not made, but the result is saved: ModuleNotFoundError" in error
    assert json.loads(printed) == json.loads((out / "result.json").read_text())
    assert files_in(out) == SHEETS - {"report.html", "mounting.html"} | {
        "camera_info/top_1.yaml",
        "camera_info/top_2.yaml",
    }


def test_a_result_is_not_drawn_in_another_cell(cell, tmp_path):
    result = api.evaluate(cell, [placed("a")], analysis=False)
    with pytest.raises(api.InputError, match=r"differs in cell\.yaml"):
        api.save_outputs(api.load_cell(write_cell(tmp_path, **TASK | {"time_steps": 2})), result, tmp_path / "out")
    with pytest.raises(api.OutputError, match="not those of its cameras in this cell"):
        api.save_outputs(cell.changed(volume=TASK["volume"] | {"max": [2, 2, 1]}), result, tmp_path / "out")


@pytest.mark.slow
def test_evaluate_writes_on_request_but_never_over_the_result_it_checks(cell, tmp_path, capsys):
    saved = api.save_result(api.optimize(cell, analysis=False), tmp_path / "first")
    command = ["evaluate", str(tmp_path / "cell.yaml"), "--result", str(saved)]
    assert main([*command, "--output", str(saved.parent)]) == main([*command, "--meshes"]) == 2
    assert api.load_result(saved).solver is not None
    assert main([*command, "--output", str(tmp_path / "again")]) == 0
    assert files_in(tmp_path / "again") > SHEETS
    code = (
        "import sys; from camera_placement.cli.main import main; main(); print({'plotly', 'jinja2'} & {*sys.modules})"
    )
    done = subprocess.run([sys.executable, "-c", code, *command], cwd=REPOSITORY, capture_output=True, check=True)
    assert b"top_1" in done.stdout
    assert done.stdout.endswith(b"set()\n")
