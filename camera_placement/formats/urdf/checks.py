"""Refuse a URDF in which a slip of the pen would silently drop or move a shape."""

import math
from difflib import get_close_matches

from lxml import etree

from camera_placement.errors import InputError, blame

# For each tag and attribute, how many numbers it may hold. A count of 0 means that it may be left out.
_NUMBER_COUNTS: dict[str, dict[str, tuple[int, ...]]] = {
    "origin": {"xyz": (0, 3), "rpy": (0, 3), "quat_xyzw": (0, 4)},
    "axis": {"xyz": (0, 3)},
    "limit": {"lower": (0, 1), "upper": (0, 1)},
    "mimic": {"multiplier": (0, 1), "offset": (0, 1)},
    "box": {"size": (3,)},
    "cylinder": {"radius": (1,), "length": (1,)},
    "capsule": {"radius": (1,), "length": (1,)},
    "sphere": {"radius": (1,)},
    "mesh": {"scale": (0, 1, 3)},
}
_PRIMITIVES = ("box", "cylinder", "sphere", "capsule")
_GEOMETRIES = (*_PRIMITIVES, "mesh")
_CHILDREN_READ = {
    "link": {"visual", "collision"},
    "joint": {"parent", "child", "origin", "axis", "limit", "mimic"},
}
_TAGS_ALLOWED_ONCE = {"origin", "geometry", "axis", "parent", "child"}
# How like a known name an unknown one must be, from 0 to 1, to count as misspelt.
_TAG_LIKENESS = 0.82
_ATTRIBUTE_LIKENESS = 0.8
_SHORTEST_QUATERNION = 1e-6
_LARGEST_NUMBER = 1e12  # No real length or angle is larger.


def check_urdf(robot: etree._Element) -> None:
    """Check every element that affects geometry. The others are other programs' business.

    Args:
        robot: The top element, with namespaces removed from all tags.

    Raises:
        InputError: If an element is misspelt, doubled or incomplete, or holds the wrong numbers.
    """
    if robot.tag != "robot":
        raise InputError(f"is not a URDF: its top element is <{robot.tag}>, not <robot>")
    _refuse_near_misses(robot, {"link", "joint"})
    for element in robot.iterchildren("link", "joint"):
        with blame(f"{element.tag} '{element.get('name', '')}'"):
            _check_link_or_joint(element)


def parse_numbers(text: str) -> tuple[float, ...]:
    """Return the numbers of an attribute, or none at all if any word is not a number."""
    try:
        values = tuple(float(word.removesuffix(",")) for word in text.split())
    except ValueError:
        return ()
    return () if any(map(math.isnan, values)) else values


def _check_link_or_joint(element: etree._Element) -> None:
    tags_read = _CHILDREN_READ[element.tag]
    _refuse_near_misses(element, tags_read)
    for shape in element.iterchildren("visual", "collision"):
        _refuse_near_misses(shape, {"origin", "geometry"})
    if not element.get("name"):
        raise InputError("has no name")

    if element.tag == "joint":
        for end in ("parent", "child"):
            if element.find(f"{end}[@link]") is None:
                raise InputError(f'has no <{end} link="...">')
    else:
        for shape in element.iterchildren(*tags_read):
            _check_geometry(shape)

    for child in element.iterchildren(*tags_read):
        for numeric in child.iter(*_NUMBER_COUNTS):
            _check_attribute_names(numeric)
            _check_numbers(numeric)
        for origin in child.iter("origin"):
            _check_quaternion(origin)


def _refuse_near_misses(element: etree._Element, known_tags: set[str]) -> None:
    """Refuse a child whose tag is nearly a known one, or that contradicts another of the same tag."""
    for tag in {child.tag for child in element} - known_tags:
        meant = get_close_matches(tag.lower(), known_tags, n=1, cutoff=_TAG_LIKENESS)
        if meant:
            raise InputError(f"unknown tag <{tag}>; did you mean <{meant[0]}>?")
    for tag in known_tags & _TAGS_ALLOWED_ONCE:
        versions = {etree.tostring(child, with_tail=False) for child in element.iterchildren(tag)}
        if len(versions) > 1:
            raise InputError(f"<{element.tag}> holds more than one <{tag}>, and they differ")


def _check_geometry(shape: etree._Element) -> None:
    kinds = [child.tag for child in shape.iterfind("geometry/*")]
    if len(kinds) != 1 or kinds[0] not in _GEOMETRIES:
        allowed = ", ".join(_GEOMETRIES)
        found = ", ".join(f"<{kind}>" for kind in kinds) or "nothing"
        raise InputError(f"the <geometry> of a <{shape.tag}> must hold one of {allowed}; it holds {found}")
    if kinds == ["mesh"] and not shape.find("geometry/mesh").get("filename"):
        raise InputError("a <mesh> has no filename")


def _check_attribute_names(element: etree._Element) -> None:
    known = list(_NUMBER_COUNTS[element.tag])
    others = set(element.keys()) - set(known)
    if element.tag == "origin" and others:
        raise InputError(f"<origin> takes xyz and either rpy or quat_xyzw, not {', '.join(sorted(others))}")
    for other in others:
        meant = get_close_matches(other.lower(), known, n=1, cutoff=_ATTRIBUTE_LIKENESS)
        if meant:
            raise InputError(f"<{element.tag}> has no attribute '{other}'; did you mean '{meant[0]}'?")


def _check_quaternion(origin: etree._Element) -> None:
    quaternion = parse_numbers(origin.get("quat_xyzw", ""))
    if quaternion and origin.get("rpy", "").strip():
        raise InputError("<origin> has both rpy and quat_xyzw; keep one")
    if quaternion and math.hypot(*quaternion) < _SHORTEST_QUATERNION:
        raise InputError("the quat_xyzw of an <origin> is zero; no rotation is 0 0 0 1")


def _check_numbers(element: etree._Element) -> None:
    for name, counts in _NUMBER_COUNTS[element.tag].items():
        text = element.get(name, "")
        values = parse_numbers(text)
        quoted = f'<{element.tag} {name}="{text}">'
        if len(values) not in counts or (text.strip() and not values):
            raise InputError(f"{quoted} needs {counts[-1]} number(s)")
        if element.tag != "limit" and not all(abs(value) < _LARGEST_NUMBER for value in values):
            raise InputError(f"{quoted} is not finite")
        if element.tag in _PRIMITIVES and min(values) < 0:
            raise InputError(f"{quoted} is negative")
