"""URDF and xacro as editors and old tools save them."""

import numpy as np
import pytest
import trimesh
from support.files import joint, link, robot, scene_of, write_cell

from camera_placement.api import InputError, load_cell

PLAIN = robot(link("Tür", '<box size="1 2 3"/>'))


@pytest.mark.parametrize("through_xacro", [False, True])
@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("utf-8", "utf-8-sig"), ("utf-16", "utf-16"), ("utf-8", "utf-16"), ("ISO-8859-1", "latin-1"), ("utf-8", "cp1252")],
)
def test_any_encoding(tmp_path, declared, encoding, through_xacro):
    path = write_cell(tmp_path, robot('<xacro:include filename="part.xacro"/>'))
    text = f'<?xml version="1.0" encoding="{declared}"?>\r\n{PLAIN}\r\n'
    (tmp_path / ("part.xacro" if through_xacro else "cell.urdf")).write_bytes(text.encode(encoding))
    scene = load_cell(path).scene
    assert (scene.frame, scene.bounds_m()[1].tolist()) == ("Tür", [0.5, 1, 1.5])


def test_what_ros_tolerates_is_tolerated(tmp_path):
    extras = "<!-- a ---- b --><gazebo><sensor:camera/></gazebo><ros2_control><joint name='x'/></ros2_control>"
    urdf = '<!-- licence -->\n<?xml version="1.0"?>' + robot(link("a"), extras, "<transmission/>")
    assert scene_of(tmp_path, urdf).static_faces == 12
    assert scene_of(tmp_path, urdf.replace("<robot ", '<robot xmlns="http://www.ros.org" ')).static_faces == 12


def test_yaml_that_xacro_loads_may_use_degrees(tmp_path):
    (tmp_path / "angles.yaml").write_text("turn: !degrees 90", encoding="utf-16")
    turned = """<origin rpy="0 0 ${xacro.load_yaml('angles.yaml')['turn']}"/>"""
    assert scene_of(tmp_path, robot(link("a", '<box size="4 2 2"/>', turned))).bounds_m()[1] == pytest.approx([1, 2, 1])


@pytest.mark.parametrize(
    "reference", ["package://kit/Pièces/a b.stl", "package:///kit/Pi%C3%A8ces/a%20b.stl", "kit\\pièces\\A B.STL"]
)
def test_paths_as_other_systems_write_them(tmp_path, reference):
    (tmp_path / "kit/Pièces").mkdir(parents=True)
    trimesh.creation.box().export(tmp_path / "kit/Pièces/a b.stl")
    cell = load_cell(
        write_cell(tmp_path, robot(link("a", f'<mesh filename="{reference}"/>')), {"package_paths": ["."]})
    )
    assert cell.scene.bounds_m() == pytest.approx(np.outer([-1, 1], [0.5] * 3))
    assert bool(cell.notes) == ("STL" in reference)


def test_letter_case_is_not_guessed_between_two_files(tmp_path):
    for name in ("ab.stl", "AB.stl"):
        trimesh.creation.box().export(tmp_path / name)
    with pytest.raises(InputError, match="was not found"):
        scene_of(tmp_path, robot(link("a", '<mesh filename="Ab.stl"/>')))


@pytest.mark.parametrize(
    ("urdf", "message"),
    [
        (robot(link("a", kind="colision")), "<colision>; did you mean <collision>"),
        (robot(link("a", origin='<orgin xyz="1 0 0"/>')), "<orgin>; did you mean <origin>"),
        (robot(link("a", origin='<origin xyz="1 0 0"/><origin rpy="1 0 0"/>')), "more than one <origin>"),
        (robot(link("a", '<mesh filename="a.stl" Scale="2 2 2"/>')), "did you mean 'scale'"),
        (robot(link("a"), link("b"), joint("j", "a", "b", "revolute", '<mimic joint="j"/>')), "circle"),
        (robot(link("a", '<mesh filename="https://meshes.invalid/a.stl"/>')), "nothing is fetched"),
    ],
)
def test_a_slip_that_would_move_or_drop_a_shape_is_refused(tmp_path, urdf, message):
    with pytest.raises(InputError, match=message):
        scene_of(tmp_path, urdf)
