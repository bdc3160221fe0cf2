"""The lens of each camera model, with its calibration file read."""

from pathlib import Path

from camera_placement.cameras.camera_models import lens_of_calibrated_model, lens_of_uncalibrated_model
from camera_placement.cameras.lens import Lens
from camera_placement.config.camera_models import CameraModelConfig
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.calibrations.reading import read_calibration


def lens_of_model(model: CameraModelConfig, folder: Path, context: ReadContext) -> Lens:
    """Make the lens that an entry of `camera_models` describes.

    Args:
        model: The entry: an ideal lens, a preset or a calibration file.
        folder: Where the calibration's relative path starts.
        context: Reads the file, and collects notes.

    Returns:
        The lens at its simulated size, with its range and sensor.
    """
    if model.calibration is None:
        return lens_of_uncalibrated_model(model, context)
    path = context.find(model.calibration, folder)
    calibrated = read_calibration(path, context, model.calibration_camera)
    return lens_of_calibrated_model(model, calibrated, path.name, context)
