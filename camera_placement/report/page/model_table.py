"""What was assumed of each kind of camera, for a reader who has no cell file."""

import math
from collections.abc import Sequence

from camera_placement.cameras.frustum import field_of_view_deg
from camera_placement.cameras.lens import Lens
from camera_placement.cameras.sensor import DepthSegmentation, Sensor
from camera_placement.model.cell import Cell
from camera_placement.model.result import PlacedCamera


def model_rows(cell: Cell, cameras: Sequence[PlacedCamera]) -> list[dict[str, str]]:
    """Return a row of words for each camera model in use, by column heading."""
    models = dict.fromkeys(camera.model for camera in cameras)
    return [_row(model, cell.lens(model)) for model in models]


def _row(model: str, lens: Lens) -> dict[str, str]:
    return {
        "Model": model,
        "Field of view": _field_of_view(lens),
        "Pixels simulated": f"{lens.width_px} by {lens.height_px}",
        "Range": _range(lens),
        "Detection": "; ".join([_detection(lens.sensor), *_reading_phrases(lens)]),
    }


def _field_of_view(lens: Lens) -> str:
    across_deg, down_deg = field_of_view_deg(lens)
    angles = f"{across_deg:.0f}° by {down_deg:.0f}°"
    return f"{angles}, with distortion" if lens.distorted else angles


def _range(lens: Lens) -> str:
    if math.isfinite(lens.far_m):
        return f"{lens.near_m:g} to {lens.far_m:g} m"
    if lens.near_m:
        return f"From {lens.near_m:g} m"
    return "Any"


def _detection(sensor: Sensor) -> str:
    if sensor.segmentation is None:
        phrases = ["Ideal: any change is noticed"]
    elif isinstance(sensor.segmentation, DepthSegmentation):
        phrases = _threshold_phrases(sensor.segmentation)
    else:
        phrases = ["A custom function"]
    if sensor.measures_depth:
        phrases.append("measures depth")
    if sensor.smallest_object_m > 0:
        phrases.append(f"only as far as it resolves {sensor.smallest_object_m:g} m")
    return "; ".join(phrases)


def _reading_phrases(lens: Lens) -> list[str]:
    phrases = []
    if lens.baseline_m:
        phrases.append(f"only where both imagers see, {abs(lens.baseline_m):g} m apart")
    if lens.outline != "rectangle":
        phrases.append(f"only within the image's {lens.outline}")
    return phrases


def _threshold_phrases(segmentation: DepthSegmentation) -> list[str]:
    threshold = f"Threshold {segmentation.threshold_m:g} m"
    if segmentation.threshold_growth_per_m:
        threshold += f" + {segmentation.threshold_growth_per_m:g} z²"
    phrases = [threshold]
    if segmentation.min_blob_px > 1:
        phrases.append(f"patches of {segmentation.min_blob_px} px or more")
    if segmentation.dilation_px > 0:
        phrases.append(f"grown by {segmentation.dilation_px} px")
    return phrases
