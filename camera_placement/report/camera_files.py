"""The cameras for other ROS programs: their frames as `cameras.xacro`, and their lenses for `camera_info_manager`."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import yaml
from lxml import etree
from numpy.typing import ArrayLike

from camera_placement.cameras.lens import Lens
from camera_placement.files.text_file import sha256_of
from camera_placement.model.result import PlacedCamera

# A link looks along +x with z up. Its optical frame looks along +z with y down (REP 103).
_OPTICAL_RPY_RAD = (-math.pi / 2, 0.0, -math.pi / 2)
# Names that every file system takes. Windows reserves CON, PRN and the others in the first group.
_PLAIN_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)\w[\w-]{0,63}", re.ASCII | re.IGNORECASE)


def cameras_xacro(root_link: str, cameras: Sequence[PlacedCamera]) -> bytes:
    """Return a xacro file to include in the cell's URDF, with each camera's `<name>_link` and `<name>_optical_frame`.

    Each hangs by a fixed joint from the URDF's root link, in whose frame its pose is given.
    """
    robot = etree.Element("robot", name="cameras", nsmap={"xacro": "http://www.ros.org/wiki/xacro"})
    robot.append(etree.Comment(' Written by camera_placement. Use: <xacro:include filename="cameras.xacro"/> '))
    for camera in cameras:
        link = f"{camera.name}_link"
        pan_rad, tilt_rad, roll_rad = map(math.radians, camera.pose.angles_deg)
        _add_frame(robot, root_link, link, camera.position, (roll_rad, tilt_rad, pan_rad))
        _add_frame(robot, link, f"{camera.name}_optical_frame", (0.0, 0.0, 0.0), _OPTICAL_RPY_RAD)
    return etree.tostring(robot, encoding="utf-8", xml_declaration=True, pretty_print=True)


def _add_frame(
    robot: etree._Element, parent: str, child: str, xyz_m: Sequence[float], rpy_rad: Sequence[float]
) -> None:
    """Add the link `child`, and the fixed joint that holds it."""
    etree.SubElement(robot, "link", name=_literal(child))
    joint = etree.SubElement(robot, "joint", name=_literal(f"{child}_joint"), type="fixed")
    etree.SubElement(joint, "parent", link=_literal(parent))
    etree.SubElement(joint, "child", link=_literal(child))
    etree.SubElement(joint, "origin", xyz=_numbers(xyz_m), rpy=_numbers(rpy_rad))


def _numbers(values: Sequence[float]) -> str:
    # Adding 0.0 turns -0.0 into 0.0.
    return " ".join(str(round(value, 12) + 0.0) for value in values)


def _literal(name: str) -> str:
    """Escape a name, so that xacro does not run a `${...}` or `$(...)` in it."""
    # xacro's own escape, `$$`, fails unless a bracket follows it.
    return name.replace("$", "${'$'}")


def file_stems(names: Sequence[str]) -> list[str]:
    """Return a file name, without its suffix, for each camera's name.

    A name is kept as it is unless some file system would refuse it, or would confuse it with another that differs only
    in letter case. Then its letters and digits are kept, and a digest of the whole name makes it unique.
    """
    uses = Counter(name.lower() for name in names)
    stems = []
    for name in names:
        if _PLAIN_NAME.fullmatch(name) and uses[name.lower()] == 1:
            stems.append(name)
        else:
            words = re.findall(r"[A-Za-z0-9]+", name[:64])
            readable = "_".join(["camera", *words])
            digest = sha256_of(name.encode())[:12]
            stems.append(f"{readable}.{digest}")
    return stems


def camera_info_yaml(name: str, lens: Lens) -> bytes:
    """Return the calibration file of a camera's simulated lens. It has no rectification and no stereo baseline."""
    content = {
        "image_width": lens.width_px,
        "image_height": lens.height_px,
        "camera_name": name,
        "camera_matrix": _matrix(lens.matrix),
        "distortion_model": lens.distortion_model,
        "distortion_coefficients": _matrix([lens.coefficients]),
        "rectification_matrix": _matrix(np.eye(3)),
        "projection_matrix": _matrix(np.column_stack([lens.matrix, np.zeros(3)])),
    }
    text = yaml.safe_dump(content, sort_keys=False, default_flow_style=None, allow_unicode=True, width=1000)
    return f"# The lens as camera_placement simulated it. Calibrate the real camera.\n{text}".encode()


def _matrix(values: ArrayLike) -> dict[str, Any]:
    rows, columns = np.shape(values)
    return {"rows": rows, "cols": columns, "data": np.ravel(values).tolist()}
