"""Mesh files, written here by hand or by trimesh, against their known size and area."""

import base64
import json
import struct

import numpy as np
import pytest
import trimesh
from support.files import SLIDER, joint, link, robot, scene_of, triangles_of, write_cell, write_trajectory

from camera_placement.api import InputError, find_warnings, load_cell

BOX = trimesh.creation.box([1, 2, 3])
# A wall of 3 x 2 with a door of 1 x 1: a fan from its first corner would cover the door.
WALL = [(0, 0, 0), (1, 0, 0), (1, 0, 1), (2, 0, 1), (2, 0, 0), (3, 0, 0), (3, 0, 2), (0, 0, 2)]
TRIANGLE = '<triangles count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 5 7</p></triangles>'
USE = '<instance_geometry url="#g"/>'


def load(folder, name, content, cell=None):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return load_cell(write_cell(folder, robot(link("part", f'<mesh filename="{name}"/>')), cell))


def area(cell):
    return trimesh.triangles.area(triangles_of(cell.scene)).sum()


def exported(kind):
    content = BOX.export(file_type="ply", encoding="ascii") if kind == "ply_ascii" else BOX.export(file_type=kind)
    return f"m.{kind[:3]}", content.encode() if isinstance(content, str) else content


def dae(faces=TRIANGLE, nodes=f"<node>{USE}</node>", asset="", library=""):
    numbers = " ".join(str(value) for point in WALL for value in point)
    axes = "".join(f'<param name="{axis}" type="float"/>' for axis in "XYZ")
    return f"""<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1"><asset>{asset}</asset>
    <library_images><image id="i"><init_from>gone.png</init_from></image></library_images>
    <library_geometries><geometry id="g"><mesh><source id="s"><float_array id="a" count="24">{numbers}</float_array>
    <technique_common><accessor source="#a" count="8" stride="3">{axes}</accessor></technique_common></source>
    <vertices id="v"><input semantic="POSITION" source="#s"/></vertices>{faces}</mesh></geometry></library_geometries>
    <library_nodes>{library}</library_nodes>
    <library_visual_scenes><visual_scene id="w">{nodes}</visual_scene></library_visual_scenes>
    <scene><instance_visual_scene url="#w"/></scene></COLLADA>"""


def dae_faces(kind, body):
    return f'<{kind} count="1"><input semantic="VERTEX" source="#v" offset="0"/>{body}</{kind}>'


def ply(polygons, layout):
    head = f"ply\nformat {layout} 1.0\nelement vertex 8\n" + "".join(f"property float {axis}\n" for axis in "xyz")
    head += f"element face {len(polygons)}\nproperty list uchar int vertex_indices\nproperty uchar red\nend_header\n"
    if layout == "ascii":
        return head + "".join(" ".join(map(str, row)) + "\n" for row in [*WALL, *([len(p), *p, 9] for p in polygons)])
    order = ">" if "big" in layout else "<"
    faces = b"".join(struct.pack(f"{order}B{len(p)}iB", len(p), *p, 9) for p in polygons)
    return head.encode() + np.array(WALL, f"{order}f4").tobytes() + faces


def obj(faces):
    return "mtllib gone.mtl\n" + "".join(f"v {x} {y} {z}\n" for x, y, z in WALL) + f"usemtl a\n{faces}\n"


def gltf(nodes=({"mesh": 0},), roots=(0,), uri=None, mode=4, **more):
    data = np.array([[0, 0, 0], [1, 0, 0], [0, 2, 0]], "<f4").tobytes()
    uri = uri or "data:application/octet-stream;base64," + base64.b64encode(data).decode()
    document = {
        "asset": {"version": "2.0"},
        "buffers": [{"uri": uri, "byteLength": 36}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": mode}]}],
        "nodes": nodes,
        "scenes": [{"nodes": roots}],
    }
    return json.dumps(document | more)


KINDS = ["stl", "stl_ascii", "obj", "ply", "ply_ascii", "glb", "dae"]


@pytest.mark.parametrize("kind", KINDS)
def test_each_format_gives_the_same_box(tmp_path, kind):
    name, content = exported(kind)
    cell = load(tmp_path, name.upper(), content)
    assert (area(cell), cell.scene.static_faces) == (pytest.approx(22), 12)
    assert cell.scene.bounds_m() == pytest.approx(BOX.bounds)


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_cut_anywhere_is_refused_or_flagged(tmp_path, kind):
    name, content = exported(kind)
    for length in range(0, len(content) - 1, max(1, len(content) // 60)):
        if kind == "obj" and content[length - 1 : length] == b"\n" and b" 8" in content[:length]:
            continue  # Whole lines that use every vertex are a valid, smaller OBJ.
        try:
            cell = load(tmp_path, name, content[:length])
        except InputError as error:
            message = str(error)
            assert "link 'part'" in message
            assert name in message
        else:
            assert area(cell) == pytest.approx(22) or any("cut off" in note for note in cell.notes)


def test_stl_as_other_programs_write_it(tmp_path):
    binary, text = exported("stl")[1], exported("stl_ascii")[1].decode()
    for content in (
        b"solid part".ljust(80) + binary[80:],
        binary[:80] + bytes(4) + binary[84:],
        text.upper().replace("\n", "\r\n"),
        text.replace(".", ","),
        text.encode("utf-16"),
    ):
        assert area(load(tmp_path, "m.stl", content)) == pytest.approx(22)
    assert area(load(tmp_path, "m.stl", f"{text}\n{text}")) == pytest.approx(44)
    with pytest.raises(InputError, match="cut off"):
        load(tmp_path, "m.stl", f"{text}\n{text[:400]}")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("m.obj", obj("f 1 2 3 4 5 6 7 8")),
        ("m.obj", obj("f -8/1/1 -7/1/1 -6/1/1 -5//1 \\\n -4 -3 -2 -1")),
        ("m.dae", dae(dae_faces("polylist", "<vcount>8</vcount><p>0 1 2 3 4 5 6 7</p>"))),
        ("m.dae", dae(dae_faces("polygons", "<p>0 1 2 7</p><p>2 3 6 7</p><p>3 4 5 6</p>"))),
        ("m.dae", dae(dae_faces("tristrips", "<p>0 1 7 2 6 3 5 4</p>"))),
        *(
            ("m.ply", ply([[0, 1, 2, 7], [2, 3, 7], [3, 6, 7], [3, 4, 5, 6]], layout))
            for layout in ("ascii", "binary_little_endian", "binary_big_endian")
        ),
    ],
)
def test_polygons_leave_a_door_open(tmp_path, name, content):
    assert area(load(tmp_path, name, content)) == pytest.approx(5)


def test_collada_applies_its_unit_and_instances_but_not_its_up_axis(tmp_path):
    nodes = '<node><translate>0 100 0</translate><instance_node url="#n"/></node>'
    nodes += '<node><rotate>0 0 5 180</rotate><instance_node url="#n"/></node>'
    asset = '<unit meter="0.01"/><up_axis>Y_UP</up_axis>'
    cell = load(tmp_path, "m.dae", dae(TRIANGLE, nodes, asset, f'<node id="n"><scale>1 1 2</scale>{USE}</node>'))
    assert cell.scene.bounds_m() == pytest.approx(np.array([[-0.03, 0, 0], [0.03, 1, 0.04]]), abs=1e-6)
    assert "unit of 0.01 m was applied" in cell.notes[0]


@pytest.mark.parametrize(("up", "high"), [("z", [4, 4, 5]), ("Y", [4, 0, 4])])
def test_gltf_bakes_its_nodes_and_says_which_axis_is_up(tmp_path, up, high):
    nodes = [
        {"name": "world", "translation": [3, 0, 0], "children": [1], "mesh": 0},
        {"name": "world", "translation": [0, 0, 5], "scale": [1, 2, 1], "mesh": 0},
    ]
    cell = load(tmp_path, "m.gltf", gltf(nodes), {"gltf_up": up})
    assert cell.scene.bounds_m()[1] == pytest.approx(high)
    assert area(cell) == pytest.approx(3)
    assert f"{up.upper()}-up" in cell.notes[0]


def test_gltf_finds_its_buffer_beside_it(tmp_path):
    (tmp_path / "my part.bin").write_bytes(np.array([[0, 0, 0], [4, 0, 0], [0, 2, 0]], "<f4").tobytes())
    assert area(load(tmp_path, "m.gltf", gltf(uri="my%20part.bin"))) == pytest.approx(4)


def test_gltf_nodes_outside_the_scene_are_not_drawn(tmp_path):
    assert area(load(tmp_path, "m.gltf", gltf([{"mesh": 0}, {"mesh": 0, "scale": [9, 9, 9]}]))) == pytest.approx(1)


DOUBLING = "".join(f'<node id="n{i}">' + f'<instance_node url="#n{i + 1}"/>' * 2 + "</node>" for i in range(40))
FIRST = '<node><instance_node url="#n0"/></node>'
BROKEN = [
    ("m.stl", "", "is empty"),
    ("m.stl", "version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
    ("m.stl", bytes(80) + struct.pack("<I12fH", 1, *[np.nan] * 12, 0), "NaN"),
    ("m.iges", "S      1", "unknown mesh format '.iges'"),
    ("m.obj", obj("f 1 2 9"), "not among its 8"),
    ("m.obj", obj("f 0 1 8"), "not among its 8"),
    ("m.obj", obj("f 1 2 8").replace("v 0 0 2", "v nan 0 2"), "NaN"),
    ("m.ply", ply([[0, 1, 8]], "ascii"), "not among its 8"),
    ("m.ply", ply([[0, 1, -1]], "binary_little_endian"), "not among its 8"),
    ("m.ply", ply([], "ascii"), "point cloud"),
    ("m.ply", ply([], "ascii").replace("face 0", "face 900000000"), "more than the limit of 20,000,000"),
    ("m.dae", dae(TRIANGLE.replace("0 5 7", "0 5 8")), "damaged"),
    ("m.dae", dae(TRIANGLE.replace("0 5 7", "0 5 -1")), "damaged"),
    ("m.dae", dae(TRIANGLE.replace('"1"', '"2"')), "declares 2 faces and holds 1"),
    ("m.dae", dae().replace("3 0 2", "NaN 0 2"), "NaN"),
    ("m.dae", dae(dae_faces("polygons", "<ph><p>0 5 6 7</p><h>1 2 3</h></ph>")), "holes"),
    ("m.dae", dae(nodes=f'<node>{USE}<instance_geometry url="#gone"/></node>'), "gone"),
    ("m.dae", dae(nodes=FIRST), "'#n0', which is not in the file"),
    ("m.dae", dae(nodes=FIRST, library=f'{DOUBLING}<node id="n40">{USE}</node>'), "more instances than the limit"),
    ("m.dae", dae(nodes=FIRST, library='<node id="n0"><instance_node url="#n0"/></node>'), "instance of itself"),
    ("m.gltf", gltf(uri="gone.bin"), "'gone.bin' was not found"),
    ("m.gltf", gltf(uri="https://meshes.invalid/a.bin"), "nothing is fetched"),
    ("m.gltf", gltf(mode=6), "fans"),
    ("m.gltf", gltf(extensionsRequired=["KHR_draco_mesh_compression"]), "draco"),
    ("m.gltf", gltf([{"children": [1, 1]}, {"mesh": 0}]), "tree"),
]


@pytest.mark.parametrize(("name", "content", "message"), BROKEN, ids=[f"{row[0]}-{row[2]}" for row in BROKEN])
def test_a_broken_mesh_names_link_file_and_cause(tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"link 'part'.*{name}.*{message}"):
        load(tmp_path, name, content)


def test_one_file_at_two_scales(tmp_path):
    BOX.export(tmp_path / "m.stl")
    uses = [
        link(name, f'<mesh filename="m.stl" scale="{scale}"/>') for name, scale in (("a", "1 1 1"), ("b", "-4 1 1"))
    ]
    scene = scene_of(tmp_path, robot(*uses, joint("j", "a", "b")))
    assert [np.ptp(triangles_of(scene, name)[..., 0]) for name in "ab"] == pytest.approx([1, 4])


@pytest.mark.parametrize("mesh", [trimesh.creation.icosphere(1, radius=40), trimesh.creation.box([100, 50, 20])])
def test_millimetres_without_a_scale_are_flagged(tmp_path, mesh):
    cell = load(tmp_path, "m.stl", mesh.export(file_type="stl"))
    assert ["'part' is implausibly large" in text and "0.001" in text for text in find_warnings(cell)] == [True]


def test_loose_meshes_take_a_pose_a_unit_and_a_carrier(tmp_path):
    trimesh.creation.box(bounds=[[0, 0, 0], [1000, 200, 300]]).export(tmp_path / "cad.stl")
    meshes = [
        {"file": "cad.stl", "unit": "MM", "position": [5, 0, 0], "rpy_deg": [90, 0, 90]},
        {"file": "cad.stl", "unit": "mm", "name": "tool", "link": "cart", "position": [0, 0, 1]},
    ]
    motion = write_trajectory(tmp_path, ["slide"], [(0, [0]), (1, [2])])
    scene = scene_of(tmp_path, SLIDER, {"meshes": meshes}, trajectories=motion, time_steps=2)
    fence, tool = (triangles_of(scene, name, 1).reshape(-1, 3) for name in ("cad.stl", "tool"))
    assert [*fence.min(axis=0), *fence.max(axis=0)] == pytest.approx([5, 0, 0, 5.3, 1, 0.2])
    assert tool.min(axis=0) == pytest.approx([2, 0, 1])
    assert {part.name for part in scene.parts if part.dynamic} == {"cart", "tool"}


def test_a_collada_accessor_begins_at_its_offset_and_an_empty_primitive_is_harmless(tmp_path):
    text = dae('<triangles count="0" material="unused"/>' + TRIANGLE).replace('count="24">', 'count="26">77 88 ')
    cell = load(tmp_path, "m.dae", text.replace('count="8" stride', 'count="8" offset="2" stride'))
    assert np.allclose(triangles_of(cell.scene), [[WALL[0], WALL[5], WALL[7]]])


def test_a_collada_node_that_looks_at_a_point(tmp_path):
    cell = load(tmp_path, "m.dae", dae(nodes=f"<node><lookat>1 2 3  5 2 3  0 0 1</lookat>{USE}</node>"))
    # The node's -z is along +x, and its y is up, so its x is along -y.
    assert np.allclose(triangles_of(cell.scene), [[[1, 2, 3], [1, -1, 3], [-1, 2, 3]]])


def test_an_obj_comment_ends_at_its_line_even_after_a_backslash(tmp_path):
    text = "v 0 0 0\nv 2 0 0\nv 2 1 0\nv 0 1 0\nf 1 2 3\n# C:\\models\\\nf 1 3 \\\n4\n"
    assert area(load(tmp_path, "m.obj", text)) == 2


def test_urdf_1_1_has_capsules_and_quaternions(tmp_path):
    shape = link("part", '<capsule radius="0.25" length="2"/>', '<origin quat_xyzw="0.7071068 0 0 0.7071068"/>')
    corners_m = triangles_of(scene_of(tmp_path, robot(shape).replace("<robot ", '<robot version="1.1" '))).reshape(
        -1, 3
    )
    assert np.ptp(corners_m, axis=0) == pytest.approx([0.5, 2.5, 0.5], abs=0.005)


@pytest.mark.parametrize(("unit", "is_warned"), [("m", True), ("mm", False)])
def test_a_small_part_in_millimetres_on_a_robot(tmp_path, unit, is_warned):
    trimesh.creation.box([4, 4, 12]).export(tmp_path / "pin.stl")
    motion = write_trajectory(tmp_path, ["slide"], [(0, [0.0]), (1, [1.0])])
    pin = {"file": "pin.stl", "link": "cart", "unit": unit}
    cell = load_cell(write_cell(tmp_path, cell={"meshes": [pin]}, trajectories=motion))
    assert any("pin" in warning and "millimetres" in warning for warning in find_warnings(cell)) == is_warned


@pytest.mark.parametrize("kind", ["stl", "obj", "ply", "ply_ascii", "glb", "dae"])
def test_a_garbled_mesh_is_read_or_refused_by_its_name(tmp_path, kind):
    name, content = ("m.dae", dae().encode()) if kind == "dae" else exported(kind)
    rng = np.random.default_rng(0)
    refusals = []
    for start in rng.integers(len(content), size=40):
        try:
            assert np.isfinite(area(load(tmp_path, name, content[:start] + rng.bytes(2) + content[start + 1 :])))
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert all(name in refusal for refusal in refusals)
