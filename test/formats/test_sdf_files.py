"""Gazebo worlds and models. Each expected pose is worked out by hand."""

import math

import numpy as np
import pytest
from support.files import triangles_of
from support.internals import Role
from support.twins import assert_twins, cell_in, fixed, input_names

from camera_placement import api

BOX = "<box><size>1 0.4 1.2</size></box>"
QUARTER = math.pi / 2


def solid(geometry=BOX, pose="", kind="collision"):
    return f'<{kind} name="c">{pose}<geometry>{geometry}</geometry></{kind}>'


def body(inner="", shapes=None, name="link"):
    return f'<link name="{name}">{inner}{shapes or solid()}</link>'


def model(*inner, name="m", attributes=""):
    return f'<model name="{name}" {attributes}>{"".join(inner)}</model>'


def include(uri, inner="", attributes=""):
    return f"<include {attributes}><uri>{uri}</uri>{inner}</include>"


def write_sdf(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f'<?xml version="1.0"?>\n<sdf version="1.9">{content}</sdf>')


def world_cell(folder, content, **keys):
    write_sdf(folder / "worlds/hall.world", f'<world name="w">{content}</world>')
    (folder / "models").mkdir(exist_ok=True)
    return cell_in(
        folder / "a", cell={"meshes": [{"file": "../worlds/hall.world"}], "package_paths": ["../models"], **keys}
    )


SHELF = model(
    "<pose>9 9 9 0 0 0</pose>",
    body("<pose>0 0 0.6 0 0 0</pose>"),
    '<frame name="foot"><pose>0.5 0 0 0 0 0</pose></frame>',
    name="shelf",
)
# Each puts the box at (0, 1, 0.6), turned a quarter about z.
WORLDS = {
    "three poses": model(
        f"<pose>1 1 0 0 0 {QUARTER}</pose>",
        body("<pose>0 0.5 0 0 0 0</pose>", solid(pose="<pose>0 0.5 0.6 0 0 0</pose>")),
    ),
    "degrees": model('<pose degrees="true">0 1 0.6 0 0 90</pose>', body()),
    "quaternion": model('<pose rotation_format="quat_xyzw">0 1 0.6 0 0 0.7071068 0.7071068</pose>', body()),
    "nested": model(f"<pose>0 0 0 0 0 {QUARTER}</pose>", model("<pose>1 0 0.6 0 0 0</pose>", body(), name="inner")),
    "a later frame": model('<pose relative_to="f">1 0 0 0 0 0</pose>', body())
    + f'<frame name="f"><pose>0 0 0.6 0 0 {QUARTER}</pose></frame>',
    "attached frame": model(
        f'<link name="l"><pose>0 0 0.6 0 0 {QUARTER}</pose></link>',
        '<frame name="f" attached_to="l"><pose>1 0 0 0 0 0</pose></frame>',
        body('<pose relative_to="f"/>'),
    ),
    "joint": model(
        '<link name="l"><pose>0 0 0.6 0 0 0</pose></link>',
        f'<joint name="j" type="fixed"><parent>link</parent><child>l</child><pose>0 1 0 0 0 {QUARTER}</pose></joint>',
        body('<pose relative_to="j"/>'),
    ),
    "shape in the model": model(
        body("<pose>5 5 5 0 0 1</pose>", solid(pose=f'<pose relative_to="__model__">0 1 0.6 0 0 {QUARTER}</pose>'))
    ),
    "into a nested model": model(
        model("<pose>0 1 0 0 0 0</pose>", f'<frame name="f"><pose>0 0 0.6 0 0 {QUARTER}</pose></frame>', name="inner"),
        body('<pose relative_to="inner::f"/>'),
    ),
    "include": include("model://shelf", f"<pose>0 1 0 0 0 {QUARTER}</pose>"),
    "placement frame": include(
        "model://shelf", f"<placement_frame>foot</placement_frame><pose>0 1.5 0 0 0 {QUARTER}</pose>"
    ),
    "merged": model(
        include("model://mark", attributes='merge="true"'),
        body(f'<pose relative_to="spot">0 0 0.6 0 0 {QUARTER}</pose>'),
    ),
    "a local copy of a fuel model": include(
        "https://fuel.invalid/1.0/Someone/models/shelf", f"<pose>0 1 0 0 0 {QUARTER}</pose>"
    ),
    "saved state of a model": model(body())
    + f'<state><model name="m"><pose>0 1 0.6 0 0 {QUARTER}</pose></model></state>',
    "saved state of a link": model(body("<pose>1 1 1 0 0 0</pose>"))
    + '<state><model name="m"><pose>3 3 3 0 0 0</pose>'
    + f'<link name="link"><pose>0 1 0.6 0 0 {QUARTER}</pose></link></model></state>',
}


@pytest.fixture
def models(tmp_path):
    write_sdf(tmp_path / "models/shelf/new.sdf", SHELF)
    write_sdf(tmp_path / "models/shelf/old.sdf", model(body()))
    listed = '<sdf version="1.10">new.sdf</sdf><sdf version="1.4">old.sdf</sdf>'
    (tmp_path / "models/shelf/model.config").write_text(f"<model>{listed}</model>")
    write_sdf(
        tmp_path / "models/mark/model.sdf",
        model('<pose>0 0.5 0 0 0 0</pose><frame name="spot"><pose>0 0.5 0 0 0 0</pose></frame>'),
    )
    write_sdf(tmp_path / "models/loop/model.sdf", model(include("model://loop")))


@pytest.mark.parametrize("name", WORLDS)
def test_a_world_equals_its_urdf(tmp_path, models, name):
    twin = cell_in(tmp_path / "b", fixed("box", '<box size="1 0.4 1.2"/>', (0, 1, 0.6), (0, 0, QUARTER)))
    assert_twins(world_cell(tmp_path, WORLDS[name]), twin)


@pytest.mark.parametrize(
    ("geometry", "low", "high"),
    [
        ("<sphere><radius>0.5</radius></sphere>", [-0.5] * 3, [0.5] * 3),
        ("<ellipsoid><radii>1 2 3</radii></ellipsoid>", [-1, -2, -3], [1, 2, 3]),
        ("<cylinder><radius>1</radius><length>3</length></cylinder>", [-1, -1, -1.5], [1, 1, 1.5]),
        ("<cone><radius>1</radius><length>3</length></cone>", [-1, -1, -1.5], [1, 1, 1.5]),
        ("<capsule><radius>1</radius><length>3</length></capsule>", [-1, -1, -2.5], [1, 1, 2.5]),
        ("<plane><normal>0 0 1</normal><size>4 2</size></plane>", [-2, -1, 0], [2, 1, 0]),
        ("<plane><normal>1 0 0</normal><size>2 2</size></plane>", [0, -1, -1], [0, 1, 1]),
        (
            "<polyline><point>0 0</point><point>0 1</point><point>2 0</point><height>3</height></polyline>",
            [0, 0, 0],
            [2, 1, 3],
        ),
        ("<mesh><uri>model://shelf/a.obj</uri><scale>1 2 3</scale></mesh>", [0, 0, 0], [1, 2, 3]),
        ("<mesh><uri>../models/shelf/a.obj</uri></mesh>", [0, 0, 0], [1, 1, 1]),
    ],
)
def test_each_shape_has_its_size(tmp_path, models, geometry, low, high):
    (tmp_path / "models/shelf/a.obj").write_text("v 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\n")
    corners = triangles_of(world_cell(tmp_path, model(body(shapes=solid(geometry)))).scene, "hall.world::m::link")
    np.testing.assert_allclose([corners.min(axis=(0, 1)), corners.max(axis=(0, 1))], [low, high], atol=1e-9)


def test_models_are_named_and_every_file_is_an_input(tmp_path, models):
    cell = world_cell(tmp_path, include("model://shelf") * 2 + include("model://shelf", "<name>rack</name>"))
    assert cell.scene.names(Role.STRUCTURE)[1:] == [
        f"hall.world::{name}::link" for name in ("shelf", "shelf_0", "rack")
    ]
    assert {"../worlds/hall.world", "../models/shelf/model.config", "../models/shelf/new.sdf"} < set(input_names(cell))


def test_a_model_is_read_alone_from_its_folder(tmp_path, models):
    cell = cell_in(
        tmp_path / "a", cell={"meshes": [{"file": "model://shelf", "position": [-9, -9, -9]}], "package_paths": [".."]}
    )
    assert_twins(cell, cell_in(tmp_path / "b", fixed("box", '<box size="1 0.4 1.2"/>', (0, 0, 0.6))))


def test_a_model_that_is_left_out_needs_no_files(tmp_path, models):
    lost_mesh = model(body(shapes=solid("<mesh><uri>model://gone/a.dae</uri></mesh>")), name="cage")
    content = include("model://sun") + include("model://gone", "<name>pc</name>") + lost_mesh + model(body())
    cell = world_cell(tmp_path, content, ignore_links=["sun", "pc", "cage"])
    assert cell.scene.names(Role.STRUCTURE) == ["world", "hall.world::m::link"]
    assert (
        "cameras see through these ignored links: hall.world::sun, hall.world::pc, hall.world::cage::link" in cell.notes
    )


def test_a_shape_that_is_not_used_need_not_be_readable(tmp_path):
    content = model(body(shapes=solid() + solid("<heightmap/>", kind="visual")))
    assert world_cell(tmp_path, content).scene.static_faces == 24
    with pytest.raises(api.InputError, match="<heightmap> is not supported"):
        world_cell(tmp_path, content, link_geometry={"m": "visual"})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            include("model://table"),
            r"line 2: <include>: model 'table' is not under .*list 'table' in cell\.ignore_links",
        ),
        (include("model://shel"), "model 'shel' is not under"),
        (include("https://fuel.invalid/models/Table"), "nothing is fetched"),
        (include("model://loop"), "includes itself"),
        (model('<pose relative_to="nowhere"/>', body()), "unknown frame 'nowhere'"),
        (model(body('<pose relative_to="link"/>')), "in a circle"),
        (model("<pose>0,5 0 0 0 0 0</pose>", body()), "plain numbers"),
        (model("<pose>0 0 0 0 0 0 1</pose>", body()), "has 7 numbers"),
        (model(body(shapes=solid("<box><size>1 1</size></box>"))), "needs <size> with 3"),
        (model(body()) + '<population name="cans"/>', "no fixed places"),
        (model(body()) + "<xacro:wall/>", "run xacro"),
        ("", "holds no geometry"),
        (model(*(f'<link name="{n}"/>' for n in range(10_001))), "limit of 10,000"),
    ],
    ids=lambda value: value[:30],
)
def test_what_cannot_be_read_whole_is_refused(tmp_path, models, content, message):
    with pytest.raises(api.InputError, match=message):
        world_cell(tmp_path, content)


def test_an_actor_and_a_short_pose_are_warned_of(tmp_path):
    warnings = api.find_warnings(
        world_cell(tmp_path, model("<pose>0 0 1 0 0</pose>", body()) + '<actor name="walker"/>')
    )
    assert "lacks angles" in warnings[0]
    assert "'walker' was left out" in warnings[1]
