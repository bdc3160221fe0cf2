"""What `check` warns of, and the file that `init` writes."""

import json

import pytest
import trimesh
from support.files import SLIDER, TASK, joint, link, robot, triangles_of, write_cell, write_trajectory
from support.internals import main

from camera_placement import api

WALLED = SLIDER.replace(
    "</robot>",
    link("wall", '<box size="0.2 6 3"/>', '<origin xyz="3 0 1.5"/>') + joint("w", "world", "wall") + "</robot>",
).replace('<child link="cart"/>', '<child link="cart"/><limit lower="0" upper="1"/>')
FIXED = {"name": "door", "model": "wide", "look_at": [0, 0, 1]}


def aimed(pan_deg, tilt_deg):
    door = {"name": "door", "model": "wide", "position": [2.5, 0, 2.5], "pan_deg": pan_deg, "tilt_deg": tilt_deg}
    return {"cameras": [door]}


def lens(**keys):
    return {"camera_models": {"wide": TASK["camera_models"]["wide"] | keys}}


def walk_to(x):
    return {"people": [{"path": [{"time": 0, "position": [1, 1, 0]}, {"time": 2, "position": [x, 1, 0]}]}]}


def wall_mount(x):
    return {"mounts": {"ceiling": {"box": {"min": [x, -2, 2], "max": [x, 2, 2.8]}}}}


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({}, None),
        (wall_mount(2.9), None),
        (wall_mount(3), "100% of the mount 'ceiling' is inside 'wall'"),
        ({"cameras": [FIXED | {"position": [3, 0, 2]}]}, "camera 'door' is inside 'wall'"),
        ({"volume": {"min": [0, 0.5, 0], "max": [2, 2, 2], "voxel_size": 0.2}}, "the volume misses the robot"),
        ({"people": [{"path": [{"time": 0, "position": [1000, 0, 0]}]}]}, "the volume misses person_1"),
        (lens(range=[0, 0.5]), "0.6 m from the volume"),
        (lens(range=[5, 8]), None),
        (lens(range=[300, 8000]), "the range of 'wide' starts at 300 m"),
        (lens(horizontal_fov_deg=1.5), "sees only 1.5 degrees across"),
        (aimed(180, 40), None),
        (aimed(180, -20), None),
        (aimed(180, -45), "'door' faces away from the volume"),
        (aimed(0, 30), "'door' faces away from the volume"),
        (walk_to(2.7), None),
        (walk_to(3), "person_1 is inside 'wall' at 2 s"),
        (walk_to(2001), "person_1 goes 2000 m in 2 s"),
        ({"volume": TASK["volume"] | {"voxel_size": 0.5}}, "the voxels are 0.5 m wide"),
        ({"reach": 1.5}, "motion.yaml takes joint 'slide' to 1.5 m, past its limits of 0 to 1"),
    ],
)
def test_check_warns_of_a_likely_mistake_and_of_nothing_else(tmp_path, capsys, changes, warning):
    sections = TASK | changes
    reach = sections.pop("reach", 1)
    motion = write_trajectory(tmp_path, ["slide"], [(0, [0]), (2, [reach])])
    assert main(["check", str(write_cell(tmp_path, WALLED, trajectories=motion, **sections)), "--json"]) == 0
    out, err = capsys.readouterr()
    summary = json.loads(out)
    assert [warning in text for text in summary["warnings"]] == [True] * bool(warning)
    assert err.splitlines() == [f"warning: {text}" for text in summary["warnings"]]
    assert summary["moving_joints"] == [{"name": "slide", "min": 0, "max": reach}]


def test_a_robot_with_no_trajectory_yet_can_be_missed_too(tmp_path):
    volume = {"min": [0.5, -2, 0], "max": [2, 2, 2], "voxel_size": 0.2}
    (warning,) = api.find_warnings(api.load_cell(write_cell(tmp_path, **TASK | {"volume": volume})))
    assert "the volume misses the robot" in warning


@pytest.mark.slow
@pytest.mark.parametrize("urdf", [WALLED, SLIDER, robot(link("a\n#: {b}", None))], ids=["limits", "none", "bare"])
def test_init_writes_a_cell_that_runs_as_it_is(tmp_path, monkeypatch, urdf):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my #1 {cellule}: é.urdf").write_text(urdf)
    assert main(["init", "my #1 {cellule}: é.urdf"]) == 0
    cell = api.load_cell("cell.yaml")
    metrics = api.optimize(cell, solver="manual").metrics
    assert metrics.covered_m3 > 0.8 * metrics.volume_m3
    assert (api.find_warnings(cell), bool(cell.scene.moving_joints)) == ([], urdf == WALLED)


@pytest.mark.slow
def test_init_finds_sibling_packages_and_keeps_an_existing_file(tmp_path, capsys):
    for package in ("cell", "parts"):
        (tmp_path / "src" / package).mkdir(parents=True)
        (tmp_path / "src" / package / "package.xml").write_text(f"<package><name>{package}</name></package>")
    trimesh.creation.box().export(tmp_path / "src/parts/a.stl")
    urdf, output = tmp_path / "src/cell/a.xacro", tmp_path / "new/first.yaml"
    urdf.write_text(robot(link("a", '<mesh filename="package://parts/a.stl" scale="$(arg size)"/>')))
    command = ["init", str(urdf), "--output", str(output)]
    assert main(command) == 2
    assert "--xacro-arg" in capsys.readouterr().err
    assert main([*command, "--xacro-arg", "size:=0.4"]) == 0
    assert main([*command, "--xacro-arg", "size:=0.2"]) == 2
    assert api.load_cell(output).scene.parts[0].mesh.bounds_m[1] == pytest.approx([0.2] * 3)
    assert main([*command, "--xacro-arg", "size=0.2", "--force"]) == 0
    assert api.load_cell(output).scene.parts[0].mesh.bounds_m[1] == pytest.approx([0.1] * 3)


@pytest.mark.parametrize(
    ("command", "hint"),
    [("check cell.urdf", "`camera-placement init` writes"), ("evaluate cell.yaml --result .", "name the result.json")],
)
def test_the_wrong_kind_of_file_gets_a_hint(tmp_path, monkeypatch, capsys, command, hint):
    monkeypatch.chdir(write_cell(tmp_path, **TASK).parent)
    assert main(command.split()) == 2
    assert hint in capsys.readouterr().err


def test_the_path_that_init_suggests_is_on_the_floor(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.urdf").write_text(robot(link("pedestal")))  # Its origin is half a metre up.
    assert main(["init", "a.urdf"]) == 0
    path = tmp_path / "cell.yaml"
    path.write_text(path.read_text().replace("# - path", "- path").replace("#     - {time", "    - {time"))
    assert triangles_of(api.load_cell(path).scene, "person_2")[..., 2].min() == pytest.approx(-0.5)
