"""Tell a fitter how to move a camera to its planned pose."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from camera_placement.cameras.pose import CameraPose

_STEEP_DEG = 75  # A camera that looks more steeply than this has no obvious forward.


def how_to_move(found: CameraPose, planned: CameraPose) -> str:
    """Describe the way from one pose to another, for someone who looks along the camera from behind it.

    The shifts are level or plumb. The turns are about the camera's own axes, in the order given, so that they mean the
    same at any tilt: "Move it 60 mm to your left and 8 mm up. Roll it 1.4 degrees clockwise."
    """
    sentences = []
    shifts = _shifts(found, planned)
    if shifts:
        sentences.append(f"Move it {_listed(shifts)}.")

    found_from_planned = Rotation.from_matrix(found.world_from_link.T @ planned.world_from_link)
    left_deg, down_deg, clockwise_deg = found_from_planned.as_euler("ZYX", degrees=True)
    aims = _amount(left_deg, 1, "degrees", "to the picture's left", "to the picture's right")
    aims += _amount(down_deg, 1, "degrees", "to the picture's bottom", "to the picture's top")
    if aims:
        sentences.append(f"Aim it {_listed(aims)}.")
    for roll in _amount(clockwise_deg, 1, "degrees", "clockwise", "anticlockwise"):
        sentences.append(f"Roll it {roll}.")

    if not sentences:
        return "It is where it was planned."
    return " ".join(["Look along the camera from behind it.", *sentences])


def _shifts(found: CameraPose, planned: CameraPose) -> list[str]:
    forward, picture_left, picture_top = found.world_from_link.T
    if abs(forward[2]) > math.sin(math.radians(_STEEP_DEG)):
        ahead = _level(picture_top)
        left = _level(picture_left - (picture_left @ ahead) * ahead)
        ahead_words = ("towards the picture's top", "towards the picture's bottom")
        left_words = ("towards the picture's left", "towards the picture's right")
    else:
        ahead = _level(forward)
        left = np.cross([0, 0, 1], ahead)
        ahead_words = ("forwards on the level", "backwards on the level")
        left_words = ("to your left", "to your right")

    shift_mm = 1000 * np.subtract(planned.position_m, found.position_m)
    return [
        *_amount(shift_mm @ left, 0, "mm", *left_words),
        *_amount(shift_mm @ ahead, 0, "mm", *ahead_words),
        *_amount(shift_mm[2], 0, "mm", "up", "down"),
    ]


def _level(direction: np.ndarray) -> np.ndarray:
    return np.array([direction[0], direction[1], 0]) / math.hypot(direction[0], direction[1])


def _amount(value: float, decimals: int, unit: str, if_positive: str, if_negative: str) -> list[str]:
    """Return one phrase such as "3 mm up", or none if the value rounds to zero."""
    if not round(value, decimals):
        return []
    return [f"{abs(value):.{decimals}f} {unit} {if_positive if value > 0 else if_negative}"]


def _listed(phrases: list[str]) -> str:
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last
