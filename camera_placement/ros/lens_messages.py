"""Lenses to and from `CameraModel` and `CameraInfo` (REP 104)."""

from array import array
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from sensor_msgs.msg import CameraInfo

import camera_placement.msg as msg
from camera_placement.config.camera_models import CameraModelConfig
from camera_placement.config.limits import MAX_IMAGE_SIDE_PX
from camera_placement.config.validation import validate
from camera_placement.errors import InputError, blame
from camera_placement.ros.settings_messages import by_name, settings_of_message, settings_to_message
from camera_placement.scene.locator import Locator
from camera_placement.vision.camera_models import lens_of_model
from camera_placement.vision.lens import Lens
from camera_placement.vision.sensor import DepthSegmentation

_MOST_OFF_CENTRE = 0.2  # of the image's side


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
    sensor = lens.sensor
    settings = {"name": name, "measures_depth": sensor.measures_depth, "smallest_object": sensor.smallest_object_m}
    message = settings_to_message(settings | {"range": (lens.near_m, lens.far_m)}, msg.CameraModel)
    if isinstance(rule := sensor.segmentation, DepthSegmentation):
        keys = {"threshold": rule.threshold_m, "threshold_growth": rule.threshold_growth_per_m}
        keys |= {"min_blob_px": rule.min_blob_px, "dilation_px": rule.dilation_px}
        message.segmentation = [settings_to_message(keys, msg.Segmentation)]
    message.camera_info = camera_info(lens)
    message.camera_info.d = array("d", lens.distortion)
    return message


def lenses_of_messages(models: Sequence[msg.CameraModel], notes: list[str]) -> dict[str, Lens]:
    """The lenses of camera models, checked as in a cell file."""
    entries = by_name("camera_models", [settings_of_message(model, without={"camera_info"}) for model in models])
    lenses = {}
    for (name, settings), model in zip(entries.items(), models, strict=True):
        with blame(f"camera_models.{name}"):
            lenses[name] = lens = _lens(settings, model.camera_info, notes)
        if share := lens.blind_share:
            notes.append(f"camera_models.{name}: {max(share, 0.001):.1%} of the pixels have no ray, and see nothing")
        if max(abs(lens.cx_px / lens.width_px - 0.5), abs(lens.cy_px / lens.height_px - 0.5)) > _MOST_OFF_CENTRE:
            notes.append(f"camera_models.{name}: the principal point is far off centre: is k for this image size?")
    return lenses


def _lens(settings: dict[str, Any], info: CameraInfo, notes: list[str]) -> Lens:
    calibrated = bool(info.width or info.height or info.k.any() or any(info.d))
    if calibrated + ("horizontal_fov_deg" in settings) + ("preset" in settings) != 1:
        raise InputError("give exactly one of `camera_info`, `horizontal_fov_deg` and `preset`")
    if not calibrated:
        return lens_of_model(validate(CameraModelConfig, settings), Path(), Locator(), notes)
    # The range and the sensor are read as for an ideal lens, so that no file is involved.
    rest = _lens({"width": 1, "height": 1} | settings | {"horizontal_fov_deg": 90}, CameraInfo(), notes)
    with blame("camera_info"):
        lens = _calibrated_lens(info)
    if settings.get("width", lens.width_px) != lens.width_px:
        lens = lens.scaled_to(rest.width_px)
    if settings.get("height", lens.height_px) != lens.height_px:
        raise InputError(f"height: is {rest.height_px}, but at this width camera_info gives {lens.height_px}")
    if max(lens.width_px, lens.height_px) > MAX_IMAGE_SIDE_PX:
        raise InputError(f"width: the image has more than {MAX_IMAGE_SIDE_PX} pixels a side; set a smaller width")
    return replace(lens, near_m=rest.near_m, far_m=rest.far_m, sensor=rest.sensor)


def _calibrated_lens(info: CameraInfo) -> Lens:
    """The lens of the image that the driver sends: cut to the region of interest, then binned."""
    if not np.isfinite([*info.k, *info.d]).all():
        raise InputError("k and d must be finite")
    fx, skew, cx, below_fx, fy, cy, *last_row = map(float, info.k)
    if fx and (skew or below_fx or last_row != [0, 0, 1]):
        raise InputError("k: must be [fx, 0, cx, 0, fy, cy, 0, 0, 1]")
    if any(info.d) and not info.distortion_model:
        raise InputError("distortion_model: is required with d")
    roi, across, down = info.roi, info.binning_x or 1, info.binning_y or 1
    width_px, height_px = roi.width or info.width, roi.height or info.height
    if roi.x_offset + width_px > info.width or roi.y_offset + height_px > info.height:
        raise InputError(f"roi: reaches outside the image of {info.width} x {info.height} pixels")
    if width_px < across or height_px < down:
        raise InputError("width, height: the image has no pixels")
    # The last terms keep pixel centres at whole numbers, and are exactly 0 without binning.
    cx, cy = (cx - roi.x_offset) / across + (1 / across - 1) / 2, (cy - roi.y_offset) / down + (1 / down - 1) / 2
    lens = Lens(width_px // across, height_px // down, fx / across, fy / down, cx, cy)
    return replace(lens, distortion_model=info.distortion_model, distortion=tuple(info.d))
