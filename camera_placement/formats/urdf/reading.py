"""Read a URDF or xacro file into links and joints. Only what affects geometry and colour is kept."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from lxml import etree
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation
from trimesh.transformations import compose_matrix

from camera_placement.errors import InputError, blame
from camera_placement.files.child_process import run_module
from camera_placement.files.limits import MAX_XACRO_SECONDS
from camera_placement.files.notes import Note
from camera_placement.files.read_context import ReadContext
from camera_placement.files.xml_text import parse_xml
from camera_placement.formats.urdf import xacro_process
from camera_placement.formats.urdf.checks import check_urdf, parse_numbers
from camera_placement.formats.urdf.tags import OLD_DIRECTIVES, is_xacro_tag, tell_of_skipped_tags
from camera_placement.formats.urdf.xacro_process import NAMED_IN
from camera_placement.scene.description import Description, Joint, Link, MeshFile, Mimic, Primitive, Shape
from camera_placement.scene.scene import Rgba, poses_of

_Palette = dict[str | None, Rgba]  # The colours of materials, by name.


def read_urdf(path: Path, xacro_args: Mapping[str, str], context: ReadContext) -> Description:
    """Read a URDF file's links and joints, and expand it first if it uses xacro. The mesh files are not read yet."""
    robot = context.read_xml(path)
    source = str(path)
    files = [path]
    has_old_directives = any(robot.find(f"{tag}[@{key}]") is not None for tag, key in OLD_DIRECTIVES.items())
    if path.suffix.lower() == ".xacro" or has_old_directives or _needs_xacro(robot):
        text, files, source = expand_xacro(path, xacro_args, context)
        robot = parse_xml(text, f"{source} after xacro")
    elif xacro_args:
        context.note(f"cell.xacro_args is not used: {path.name} is plain URDF")

    _clean_and_check(robot, source, path.name, context)
    return _description(robot, source, [file.parent for file in files])


def parse_urdf(text: str, folder: Path, context: ReadContext | None = None) -> Description:
    """Read URDF text from another program. It is never run through xacro, which can execute code.

    Args:
        text: Plain URDF.
        folder: Where its relative mesh paths start.
        context: Takes the notes, if they are wanted.

    Returns:
        Its links and joints. The mesh files are not read yet.
    """
    source = "robot_description"
    robot = parse_xml(text, source)
    if _needs_xacro(robot):
        raise InputError(f"{source}: is xacro, and only plain URDF is taken as text")
    _clean_and_check(robot, source, source, context or ReadContext())
    return _description(robot, source, [folder])


def _needs_xacro(robot: etree._Element) -> bool:
    """Return whether the file is xacro, and not a URDF in which an expansion has left a stray call."""
    for element in filter(is_xacro_tag, robot.iter()):
        is_directive = etree.QName(element).localname in (*OLD_DIRECTIVES, "call", "element", "attribute")
        if is_directive or element.getparent() in (None, robot):
            return True
    has_substitutions = any("$" in value for element in robot.iter() for value in element.values())
    return "xacro" in robot.nsmap and has_substitutions


def _clean_and_check(robot: etree._Element, source: str, name: str, context: ReadContext) -> None:
    """Take stray xacro calls and all namespaces out of the tree, and refuse it if it would be misread."""
    for call in list(filter(is_xacro_tag, robot.iter())):
        tag = etree.QName(call).localname
        context.warn(f"{name}: <xacro:{tag}> has no macro and was skipped, with any shape or pose that it stands for")
        call.getparent().remove(call)
    for element in robot.iter():
        element.tag = etree.QName(element).localname
    with blame(source):
        check_urdf(robot)
    tell_of_skipped_tags(robot, name, context)


def _description(robot: etree._Element, source: str, folders: list[Path]) -> Description:
    """`folders` has one entry for each file that was read: the URDF itself, and then its includes."""
    palette = _palette(robot)
    links = tuple(_link(element, palette, folders) for element in robot.iterchildren("link"))
    joints = tuple(_joint(element) for element in robot.iterchildren("joint"))
    return Description(links, joints, source, tuple(dict.fromkeys(folders)), robot.get("name", ""))


def _link(link: etree._Element, palette: _Palette, folders: list[Path]) -> Link:
    visuals = [_shape(visual, _visual_colour(visual, palette), folders) for visual in link.iterchildren("visual")]
    # Collision shapes have no material, so they borrow the link's first colour.
    link_rgba = next((visual.rgba for visual in visuals if visual.rgba is not None), None)
    collisions = [_shape(collision, link_rgba, folders) for collision in link.iterchildren("collision")]
    return Link(link.get("name"), tuple(visuals), tuple(collisions))


def _shape(shape: etree._Element, rgba: Rgba | None, folders: list[Path]) -> Shape:
    element = shape.find("geometry/*")
    geometry = _mesh_file(element, folders) if element.tag == "mesh" else _primitive(element)
    return Shape(geometry, _origin(shape), rgba)


def _mesh_file(mesh: etree._Element, folders: list[Path]) -> MeshFile:
    folder_by_index = {str(index): folder for index, folder in enumerate(folders)}
    naming_folders = [folder_by_index.get(index, folders[0]) for index in mesh.get(NAMED_IN, "").split()]
    scale = _numbers(mesh, "scale") or (1.0,)
    return MeshFile(mesh.get("filename"), scale, tuple(naming_folders or folders[:1]))


def _primitive(element: etree._Element) -> Primitive:
    if element.tag == "box":
        return Primitive("box", _numbers(element, "size"))
    radius_m = _number(element, "radius")
    if element.tag == "sphere":
        return Primitive("sphere", (radius_m, radius_m, radius_m))
    return Primitive(element.tag, (radius_m, radius_m, _number(element, "length")))


def _joint(joint: etree._Element) -> Joint:
    limit = joint.find("limit")
    return Joint(
        name=joint.get("name"),
        type=str(joint.get("type")),
        parent=str(joint.find("parent").get("link")),
        child=str(joint.find("child").get("link")),
        parent_from_joint=_origin(joint),
        axis=np.array(_numbers(joint.find("axis"), "xyz") or (1.0, 0.0, 0.0)),
        limits=None if limit is None else (_number(limit, "lower"), _number(limit, "upper")),
        mimic=_mimic(joint.find("mimic")),
        speed_limit=0.0 if limit is None else _number(limit, "velocity"),
    )


def _mimic(mimic: etree._Element | None) -> Mimic | None:
    if mimic is None:
        return None
    return Mimic(str(mimic.get("joint")), _number(mimic, "multiplier", default=1.0), _number(mimic, "offset"))


def _origin(element: etree._Element) -> NDArray[np.float64]:
    """Return the (4, 4) pose of an element's `<origin>`, whose angles turn about the fixed x, y and z axes."""
    origin = element.find("origin")
    position_m = _numbers(origin, "xyz") or (0.0, 0.0, 0.0)
    quaternion = _numbers(origin, "quat_xyzw")
    if quaternion:
        return poses_of(Rotation.from_quat(quaternion), position_m)
    rpy_rad = _numbers(origin, "rpy") or (0.0, 0.0, 0.0)
    return compose_matrix(translate=position_m, angles=rpy_rad)


def _palette(robot: etree._Element) -> _Palette:
    """A material may be defined at the top of the file, or in any link. The first definition holds."""
    palette: _Palette = {}
    for material in [*robot.iterfind("material"), *robot.iterfind("link/visual/material[1]")]:
        rgba = _own_colour(material)
        if rgba is not None:
            palette.setdefault(material.get("name"), rgba)
    return palette


def _visual_colour(visual: etree._Element, palette: _Palette) -> Rgba | None:
    material = visual.find("material")
    if material is None:
        return None
    return _own_colour(material) or palette.get(material.get("name"))


def _own_colour(material: etree._Element) -> Rgba | None:
    """A broken colour only changes the looks, so it is passed over and not refused."""
    for colour in material.iterchildren("color"):
        channels = _numbers(colour, "rgba")
        if len(channels) == 4:
            red, green, blue, alpha = np.clip(channels, 0, 1).tolist()
            return red, green, blue, alpha
    return None


def _numbers(element: etree._Element | None, attribute: str) -> tuple[float, ...]:
    """Return an attribute's numbers, or none if the element or the attribute is absent."""
    return () if element is None else parse_numbers(element.get(attribute, ""))


def _number(element: etree._Element, attribute: str, default: float = 0.0) -> float:
    values = _numbers(element, attribute)
    return values[0] if values else default


class Expansion(NamedTuple):
    """What xacro made of a file.

    Attributes:
        urdf_text: Plain URDF. Each `<mesh>` has the attribute `NAMED_IN`, with the indices in `files` of the files
            that may have named it.
        files: The file itself, and those that it included.
        source: What messages call the file. It names any arguments that were empty, which are a common cause.
    """

    urdf_text: str
    files: list[Path]
    source: str


def expand_xacro(path: Path, arguments: Mapping[str, str], context: ReadContext) -> Expansion:
    """Expand a xacro file in a child process.

    xacro keeps global state, prints as it goes and evaluates the file's expressions. A child process keeps
    that away from the caller, and can be stopped if a file expands without end.

    Args:
        path: The file.
        arguments: The values of its `xacro:arg`s.
        context: Gives the package paths, and takes the notes and the digests of the files.
    """
    request = {
        "path": str(path.absolute()),
        "arguments": dict(arguments),
        "package_paths": [str(folder) for folder in context.locator.package_paths],
    }
    with blame(path):
        reply = json.loads(run_module(xacro_process.__name__, request, "xacro", MAX_XACRO_SECONDS))

    source = str(path)
    if reply["empty_arguments"]:
        source += f" (with no value for {', '.join(reply['empty_arguments'])} in cell.xacro_args)"
    if "error" in reply:
        raise InputError(f"{source}: xacro: {reply['error']}")

    context.notes.extend(Note.parse(line) for line in reply["notes"])
    for name in reply["unused_arguments"]:
        context.note(f"cell.xacro_args.{name} is not used by {path.name}")
    for name, sha256 in reply["digests"].items():
        context.record_digest(name, sha256)
    return Expansion(reply["urdf"], [Path(name) for name in reply["files"]], source)
