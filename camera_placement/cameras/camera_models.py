"""Lenses to and from the cell file's camera models."""

import math
from dataclasses import replace
from typing import Any

from camera_placement.cameras.lens import Lens
from camera_placement.cameras.sensor import DepthSegmentation, Sensor
from camera_placement.config.camera_models import CameraModelConfig
from camera_placement.config.presets import PRESETS
from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_IMAGE_SIDE_PX
from camera_placement.files.read_context import ReadContext

# Each key of a camera model, and the attribute that holds it in a Lens, its Sensor, or that one's DepthSegmentation.
_LENS_KEYS = {"baseline": "baseline_m", "outline": "outline", "price": "price"}
_SENSOR_KEYS = {"measures_depth": "measures_depth", "smallest_object": "smallest_object_m"}
_SEGMENTATION_KEYS = {
    "threshold": "threshold_m",
    "threshold_growth": "threshold_growth_per_m",
    "min_blob_px": "min_blob_px",
    "dilation_px": "dilation_px",
}


def lens_of_uncalibrated_model(model: CameraModelConfig, context: ReadContext) -> Lens:
    """Make the lens of an ideal or preset camera model, at its simulated size, with its range and sensor."""
    if model.width and model.height and model.horizontal_fov_deg:
        return _with_range_and_sensor(Lens.ideal(model.width, model.height, model.horizontal_fov_deg), model)
    name = str(model.preset)
    lens = _scaled(_lens_of_preset(name), model)
    if model.range is None and lens.far_m == math.inf:
        context.note(f"the preset {name} has no range, so it detects things at any depth: set `range`")
    if unconfirmed := PRESETS[name].unconfirmed:
        context.note(f"the preset {name} is not from its maker's own figures in its {unconfirmed}")
    return _with_range_and_sensor(lens, model)


def lens_of_calibrated_model(model: CameraModelConfig, calibrated: Lens, source: str, context: ReadContext) -> Lens:
    """Scale a calibrated lens to its model's simulated size, and give it the model's range and sensor.

    If some pixels see nothing, a note says so, and calls the calibration `source`.
    """
    lens = _scaled(calibrated, model)
    if share := lens.blind_share:
        context.note(
            f"{source}: the distortion has no usable inverse for {max(share, 0.001):.1%} of the pixels, "
            "those farthest from the middle: they see nothing"
        )
    return _with_range_and_sensor(lens, model)


def _lens_of_preset(name: str) -> Lens:
    preset = PRESETS[name]
    near_m, far_m = preset.range_m or (0, math.inf)
    fy_px = preset.height_px / 2 / math.tan(math.radians(preset.vertical_fov_deg) / 2)
    lens = Lens.ideal(preset.width_px, preset.height_px, preset.horizontal_fov_deg)
    return replace(lens, fy_px=fy_px, near_m=near_m, far_m=far_m, baseline_m=preset.baseline_m, outline=preset.outline)


def _scaled(lens: Lens, model: CameraModelConfig) -> Lens:
    lens = lens.scaled_to(model.width or lens.width_px)
    if model.height not in (None, lens.height_px):
        source = "preset" if model.preset else "calibration"
        raise InputError(f"height: is {model.height}, but at this width the {source} gives {lens.height_px}")
    if max(lens.width_px, lens.height_px) > MAX_IMAGE_SIDE_PX:
        raise InputError(f"width: the image has more than {MAX_IMAGE_SIDE_PX} pixels a side; set a smaller width")
    return lens


def settings_of_lens(lens: Lens) -> dict[str, Any]:
    """Return the keys of a camera model that give a lens its range and sensor: all but its image and optics.

    A segmentation function of the user's own has no keys, and is left out.
    """
    settings = _settings(lens, _LENS_KEYS) | _settings(lens.sensor, _SENSOR_KEYS)
    settings["range"] = (lens.near_m, lens.far_m)
    if isinstance(lens.sensor.segmentation, DepthSegmentation):
        settings["segmentation"] = _settings(lens.sensor.segmentation, _SEGMENTATION_KEYS)
    return settings


def _with_range_and_sensor(lens: Lens, model: CameraModelConfig) -> Lens:
    """The inverse of `settings_of_lens`."""
    segmentation = None
    if model.segmentation:
        segmentation = DepthSegmentation(**_attributes(model.segmentation, _SEGMENTATION_KEYS))
    sensor = Sensor(segmentation, **_attributes(model, _SENSOR_KEYS))
    near_m, far_m = model.range or (lens.near_m, lens.far_m)
    return replace(lens, near_m=near_m, far_m=far_m, sensor=sensor, **_attributes(model, _LENS_KEYS))


def _settings(owner: object, keys: dict[str, str]) -> dict[str, Any]:
    return {key: getattr(owner, attribute) for key, attribute in keys.items()}


def _attributes(section: object, keys: dict[str, str]) -> dict[str, Any]:
    """A key that is not set leaves the preset's value, or the default."""
    return {attribute: getattr(section, key) for key, attribute in keys.items() if getattr(section, key) is not None}
