"""Boxes, cylinders, STEP parts and MoveIt scenes in `cell.meshes`, and what is said of parts by name."""

import math

import numpy as np
import pytest
import yaml
from support.internals import Role
from support.step import StepFile
from support.twins import FIXED_CAMERAS, assert_twins, cell_in, fixed, input_names

from camera_placement import api

BOX = '<box size="1 0.4 1.2"/>'
CYLINDER = '<cylinder radius="0.2" length="1.5"/>'
FENCE = {"name": "fence", "size": [0.2, 3, 2], "position": [0, 0, 1]}


def test_a_box_and_a_cylinder_equal_those_of_a_urdf(tmp_path):
    meshes = [
        {"size": [1, 0.4, 1.2], "position": [0, 1, 0.6], "rpy_deg": [0, 0, 30]},
        {"radius": 0.2, "length": 1.5, "position": [-1, 0, 1], "rpy_deg": [90, 0, 0]},
    ]
    cell = cell_in(tmp_path / "a", cell={"meshes": meshes})
    links = fixed("a", BOX, (0, 1, 0.6), (0, 0, math.pi / 6)), fixed("b", CYLINDER, (-1, 0, 1), (math.pi / 2, 0, 0))
    assert_twins(cell, cell_in(tmp_path / "b", *links))
    assert cell.scene.names(Role.STRUCTURE) == ["world", "box_1", "cylinder_2"]


def test_a_room_needs_no_urdf_and_is_told_that_it_has_no_robot(tmp_path):
    (tmp_path / "cell.yaml").write_text(yaml.safe_dump({"version": 1, "cell": {"meshes": [FENCE]}, **FIXED_CAMERAS}))
    cell = api.load_cell(tmp_path / "cell.yaml")
    assert (cell.scene.frame, cell.scene.static_faces) == ("world", 12)
    assert any("no robot is in it" in warning for warning in api.find_warnings(cell))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({}, "exactly one of"),
        ({"size": [1, 1, 1], "file": "a.stl"}, "exactly one of"),
        ({"radius": 1}, "both `radius` and `length`"),
        ({"size": [1, -1, 1]}, "edges above 0"),
        ({"size": [1, 0, 0]}, "edges above 0"),
        ({"size": [900, 900, 900], "unit": "mm"}, "only for a `file`"),
        ({"size": [1, 1, 1], "hazard": True}, "only for an object that moves"),
        (
            {"size": [1, 1, 1], "position": [0, 0, 0], "path": [{"time": 0, "position": [0, 0, 0]}]},
            "cannot be combined",
        ),
        ({"size": [1, 1, 1], "carried": [{"link": "hand", "window": [0, 1]}]}, "unknown link 'hand'"),
    ],
)
def test_an_entry_that_makes_no_sense_is_refused(tmp_path, entry, message):
    with pytest.raises(api.InputError, match=message):
        cell_in(tmp_path, cell={"meshes": [entry]})


@pytest.mark.parametrize("key", ["ignore_links", "see_through", "hollow", "solid"])
def test_a_name_that_means_nothing_is_refused(tmp_path, key):
    with pytest.raises(api.InputError, match=rf"cell\.{key}: unknown .*'fenc'.*fence"):
        cell_in(tmp_path, cell={"meshes": [FENCE], key: ["fenc"]})


def test_the_name_of_a_urdf_link_ignores_that_link_alone(tmp_path):
    cell = cell_in(tmp_path, fixed("fence", BOX), cell={"meshes": [FENCE], "ignore_links": ["fence"]})
    assert cell.scene.static_faces == 24


def test_geometry_is_chosen_link_by_link(tmp_path):
    def both(name, x):
        coarse = fixed(name, '<box size="1 1 1"/>', (x, 0, 0.5))
        return coarse.replace("</link>", f"<visual><geometry>{CYLINDER}</geometry></visual></link>")

    cell = cell_in(
        tmp_path / "a", both("a", -1), both("b", 0.3), cell={"link_geometry": {"a": "visual", "world": "visual"}}
    )
    twin = cell_in(tmp_path / "b", fixed("a", CYLINDER, (-1, 0, 0.5)), fixed("b", '<box size="1 1 1"/>', (0.3, 0, 0.5)))
    assert_twins(cell, twin)
    assert "'world' has no visual geometry, so its other geometry was used" in cell.notes


def test_a_see_through_fence_changes_no_figure(tmp_path):
    fenced = api.evaluate(cell_in(tmp_path / "a", cell={"meshes": [FENCE], "see_through": ["fence"]}))
    walled = api.evaluate(cell_in(tmp_path / "b", cell={"meshes": [FENCE]}))
    bare = api.evaluate(cell_in(tmp_path / "c"))
    assert (fenced.metrics, fenced.analysis) == (bare.metrics, bare.analysis)
    assert walled.metrics.covered_m3 < bare.metrics.covered_m3 - 0.5


def test_a_see_through_fence_keeps_people_and_cameras_off_and_carries_a_mount(tmp_path):
    cell = cell_in(
        tmp_path,
        cell={"meshes": [FENCE], "see_through": ["fence"]},
        people=[{"zone": {"min": [-0.7, -1], "max": [0.7, 1]}}],
        time_steps=20,
        mounts={"fence": {"surface": {"link": "fence", "offset": 0.12}}},
        cameras=[{"name": "c", "model": "wide", "mount": "fence"}],
        constraints={"structure_clearance": 0.1},
    )
    (person,) = (part for part in cell.scene.parts if part.role is Role.PERSON)
    assert all(np.abs(person.vertices_in_world_m(step)[:, 0]).min() > 0.1 for step in range(20))

    (placed,) = api.optimize(cell, max_evaluations=3, analysis=False).cameras
    assert np.linalg.norm(
        np.maximum(np.abs(np.subtract(placed.position, [0, 0, 1])) - [0.1, 1.5, 1], 0)
    ) == pytest.approx(0.12)
    too_near = placed.model_copy(update={"position": (0.15, 0, 1)})
    assert "0.05 m from 'fence'" in " ".join(each.message for each in api.find_violations(cell, [too_near]))


@pytest.fixture
def assembly(tmp_path):
    """Two fences of two posts and a pane each, and a cabinet."""
    step = StepFile("mm")
    post, pane = step.box("Post", (100, 100, 2000)), step.box(r"Scheibe gr\X2\00FC\X0\n", (900, 20, 1800))
    uses = [(post, step.frame((0, 0, 0))), (post, step.frame((1000, 0, 0))), (pane, step.frame((100, 0, 0)))]
    fence = step.assembly("Fence", uses)
    cabinet = step.box("Bob''s cabinet", (500, 500, 1000))
    step.assembly(
        "Cell",
        [(fence, step.frame((0, -1000, 0))), (fence, step.frame((0, 1000, 0))), (cabinet, step.frame((-1500, 0, 0)))],
    )
    (tmp_path / "cad.step").write_text(step.text())
    return [{"file": "../cad.step"}]


@pytest.mark.slow
def test_a_step_assembly_names_its_parts(tmp_path, assembly):
    cell = cell_in(tmp_path / "a", cell={"meshes": assembly})
    in_fence = ["Post::1", "Post::2", "Scheibe grün"]
    fences = {f"cad.step::Cell::Fence::{number}::{part}" for number in (1, 2) for part in in_fence}
    assert set(cell.scene.names(Role.STRUCTURE)) == {"world", "cad.step::Cell::Bob's cabinet", *fences}
    assert "../cad.step" in input_names(cell)


@pytest.mark.slow
def test_parts_of_a_step_assembly_are_ignored_seen_through_and_mounted_on(tmp_path, assembly):
    names = {"ignore_links": ["Fence::2", "Bob's cabinet"], "see_through": ["Scheibe grün"]}
    cell = cell_in(tmp_path / "a", cell={"meshes": assembly, **names})
    post = '<box size="0.1 0.1 2"/>'
    links = [fixed("a", post, (0.05, -0.95, 1)), fixed("b", post, (1.05, -0.95, 1))]
    links.append(fixed("pane", '<box size="0.9 0.02 1.8"/>', (0.55, -0.99, 0.9)))
    assert_twins(cell, cell_in(tmp_path / "b", *links, cell={"see_through": ["pane"]}))

    mounted = cell.changed(
        mounts={"m": {"surface": {"link": "Post::2"}}}, cameras=[{"name": "c", "model": "wide", "mount": "m"}]
    )
    (camera,) = api.optimize(mounted, max_evaluations=3, analysis=False).cameras
    assert math.dist(camera.position[:2], (1.05, -0.95)) < 0.2


QUARTER_TURN = f"0 0 {math.sqrt(0.5)} {math.sqrt(0.5)}"
TETRAHEDRON = "mesh\n4 4\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n0 2 1\n0 1 3\n0 3 2\n1 2 3\n"
OLD_SCENE = (
    f"my scene\n* big table\n2\nbox\n1 0.4 1.2\n0 1 0.6\n{QUARTER_TURN}\n0 0 0 0\n"
    f"cylinder\n0.2 1.5\n0 0 1\n{QUARTER_TURN}\n1 0 0 1\n* tip\n1\n{TETRAHEDRON}-1.5 -1 0\n0 0 0 1\n0 0 0 0\n.\n"
)
NEW_SCENE = (
    f"(noname)+\n* big table\n0 1 0\n{QUARTER_TURN}\n2\nbox\n1 0.4 1.2\n0 0 0.6\n0 0 0 1\n0 0 0 0\n"
    "cylinder\n0.2 1.5\n-1 0 1\n0 0 0 1\n1 0 0 1\n1\ncorner\n0 0 0\n0 0 0 1\n"
    f"* tip\n-1.5 0 0\n0 0 0 1\n1\n{TETRAHEDRON}0 -1 0\n0 0 0 1\n0 0 0 0\n0\n.\n"
)


@pytest.mark.parametrize("text", [OLD_SCENE, NEW_SCENE, NEW_SCENE.replace("\n", "\r\n")], ids=["old", "new", "windows"])
def test_a_moveit_scene_equals_its_urdf(tmp_path, text):
    (tmp_path / "a.scene").write_bytes(text.encode())
    (tmp_path / "tip.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n")
    cell = cell_in(tmp_path / "a", cell={"meshes": [{"file": "../a.scene"}]})
    turned = (0, 0, math.pi / 2)
    tip = fixed("c", '<mesh filename="../tip.obj"/>', (-1.5, -1, 0))
    assert_twins(
        cell,
        cell_in(tmp_path / "b", fixed("a", BOX, (0, 1, 0.6), turned), fixed("b", CYLINDER, (0, 0, 1), turned), tip),
    )
    assert cell.scene.names(Role.STRUCTURE)[1:] == ["a.scene::big table", "a.scene::tip"]
    assert "../a.scene" in input_names(cell)


@pytest.mark.parametrize("text", [OLD_SCENE, NEW_SCENE], ids=["old", "new"])
def test_a_moveit_scene_that_is_cut_off_anywhere_is_refused(tmp_path, text):
    for length in range(0, len(text) - 2, 3):
        (tmp_path / "a.scene").write_text(text[:length])
        with pytest.raises(api.InputError, match=r"a\.scene"):
            cell_in(tmp_path, cell={"meshes": [{"file": "a.scene"}]})
