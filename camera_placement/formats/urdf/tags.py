"""The tags that a URDF may hold, and what is said of those that are skipped."""

from lxml import etree

from camera_placement.files.read_context import ReadContext

# Nothing within these affects the geometry.
FOR_OTHER_PROGRAMS = {"gazebo", "ros2_control", "transmission", "mujoco", "webots"}

TAGS_BY_PARENT = {
    "robot": {"link", "joint", "material", "sensor", *FOR_OTHER_PROGRAMS},
    "link": {"visual", "collision", "inertial", "contact", "material", "self_collision_checking"},
    "joint": {"parent", "child", "origin", "axis", "limit", "mimic", "dynamics", "calibration", "safety_controller"},
    "visual": {"origin", "geometry", "material"},
    "collision": {"origin", "geometry", "material", "contact_coefficients", "surface"},
    "geometry": {"box", "cylinder", "sphere", "capsule", "mesh"},
    "inertial": {"origin", "mass", "inertia"},
    "material": {"color", "texture"},
}
URDF_TAGS = {tag for tags in TAGS_BY_PARENT.values() for tag in tags}

# The tags that xacro took without its prefix before ROS Noetic, each with an attribute that it must have.
OLD_DIRECTIVES = {
    "include": "filename",
    "macro": "name",
    "property": "name",
    "arg": "name",
    "insert_block": "name",
    "if": "value",
    "unless": "value",
}

_PLACES_OF_GEOMETRY = ("*", "link/*", "joint/*", "link/visual/*", "link/collision/*")


def is_xacro_tag(element: etree._Element) -> bool:
    """Return whether an element has xacro's prefix."""
    return "xacro" in (element.prefix or "")


def tell_of_skipped_tags(robot: etree._Element, name: str, context: ReadContext) -> None:
    """Name each unknown tag that stands where it could have added or moved a shape. Namespaces must be removed."""
    unknown = [
        element
        for place in _PLACES_OF_GEOMETRY
        for element in robot.iterfind(place)
        if element.tag not in TAGS_BY_PARENT[element.getparent().tag]
    ]
    suspect = [element for element in unknown if _may_stand_for_geometry(element)]
    if suspect:
        context.warn(f"{name}: these tags were skipped, with any shapes that they stand for: {_listed(suspect)}")
    harmless = [element for element in unknown if not _may_stand_for_geometry(element)]
    if harmless:
        context.note(f"{name}: these tags are not URDF, and were skipped: {_listed(harmless)}")


def _may_stand_for_geometry(element: etree._Element) -> bool:
    """Return whether a tag is out of place, holds geometry, or is likely to be a macro that was not expanded."""
    if element.tag in OLD_DIRECTIVES or element.tag in ("origin", "geometry", "visual", "collision", "link", "joint"):
        return True
    if element.find(".//geometry") is not None or element.find(".//origin") is not None:
        return True
    return element.getparent().tag == "robot" and bool(element.attrib) and not len(element)


def _listed(elements: list[etree._Element]) -> str:
    places = (f"<{element.tag}> in <{element.getparent().tag}>" for element in elements)
    return ", ".join(dict.fromkeys(places))
