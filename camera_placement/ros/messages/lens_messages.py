"""Lenses to and from `CameraModel` and `CameraInfo` (REP 104)."""

from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
from sensor_msgs.msg import CameraInfo

import camera_placement.msg as msg
from camera_placement.api import Lens, lens_of_camera_info
from camera_placement.cameras.camera_models import (
    lens_of_calibrated_model,
    lens_of_uncalibrated_model,
    settings_of_lens,
)
from camera_placement.config.camera_models import CameraModelConfig
from camera_placement.config.validation import validate
from camera_placement.errors import InputError, blame
from camera_placement.files.notes import Note
from camera_placement.files.read_context import ReadContext
from camera_placement.ros.messages.settings_messages import by_name, settings_of_message, settings_to_message

_SOURCE = "camera_info"  # stands where a cell file names a calibration file


def camera_info(lens: Lens) -> CameraInfo:
    """The calibration of a lens's raw image."""
    return CameraInfo(
        width=lens.width_px,
        height=lens.height_px,
        distortion_model=lens.distortion_model,
        d=array("d", lens.coefficients),
        k=lens.matrix.ravel(),
        r=np.eye(3).ravel(),
        p=np.column_stack([lens.matrix, np.zeros(3)]).ravel(),
    )


def lens_to_message(name: str, lens: Lens) -> msg.CameraModel:
    """A camera model that gives this lens back."""
    message = settings_to_message({"name": name, **settings_of_lens(lens)}, msg.CameraModel)
    message.camera_info = camera_info(lens)
    message.camera_info.d = array("d", lens.distortion)
    return message


def lenses_of_messages(models: Sequence[msg.CameraModel], context: ReadContext) -> dict[str, Lens]:
    """The lenses of camera models, checked as in a cell file."""
    entries = by_name("camera_models", [settings_of_message(model, without={"camera_info"}) for model in models])
    lenses = {}
    for (name, settings), model in zip(entries.items(), models, strict=True):
        own_context = context.without_notes()
        with blame(f"camera_models.{name}"):
            lenses[name] = _lens(settings, model.camera_info, own_context)
        for note in own_context.notes:
            context.notes.append(Note(note.severity, f"camera_models.{name}: {note.text}"))
    return lenses


def _lens(settings: dict[str, Any], info: CameraInfo, context: ReadContext) -> Lens:
    calibrated = bool(info.width or info.height or info.k.any() or any(info.d))
    if calibrated + ("horizontal_fov_deg" in settings) + ("preset" in settings) != 1:
        raise InputError("give exactly one of `camera_info`, `horizontal_fov_deg` and `preset`")
    if not calibrated:
        return lens_of_uncalibrated_model(validate(CameraModelConfig, settings), context)
    if any(info.d) and not info.distortion_model:
        raise InputError(f"{_SOURCE}: distortion_model: is required with d")
    model = validate(CameraModelConfig, settings | {"calibration": _SOURCE})
    return lens_of_calibrated_model(model, lens_of_camera_info(info, _SOURCE, context), _SOURCE, context)
