"""Lenses from the cell file's camera models, and from `camera_calibration` or `CameraInfo` YAML."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import AliasChoices, BaseModel, BeforeValidator, Field

from camera_placement.config.camera_models import CameraModelConfig
from camera_placement.config.limits import MAX_IMAGE_SIDE_PX
from camera_placement.config.validation import Number, length, validate
from camera_placement.config.yaml_file import read_yaml
from camera_placement.errors import InputError, blame
from camera_placement.scene.locator import Locator
from camera_placement.vision.lens import Lens


def _data(matrix: Any) -> Any:
    # `rows` and `cols` are often wrong, and the data alone is enough.
    return matrix.get("data") if isinstance(matrix, dict) else matrix


class _Calibration(BaseModel):
    width: int = Field(ge=1, validation_alias=AliasChoices("image_width", "width"))
    height: int = Field(ge=1, validation_alias=AliasChoices("image_height", "height"))
    matrix: Annotated[list[Number], length(9), BeforeValidator(_data)] = Field(
        validation_alias=AliasChoices("camera_matrix", "k", "K")
    )
    coefficients: Annotated[list[Number], BeforeValidator(_data)] = Field(
        validation_alias=AliasChoices("distortion_coefficients", "d", "D")
    )


def lens_of_model(model: CameraModelConfig, folder: Path, locator: Locator, notes: list[str]) -> Lens:
    """The lens that a camera model describes."""
    if model.width and model.height and model.horizontal_fov_deg:
        lens = Lens.ideal(model.width, model.height, model.horizontal_fov_deg)
    else:
        lens = _read_calibration(locator.find(str(model.calibration), folder), notes)
        lens = lens.scaled_to(model.width or lens.width_px)
        if model.height not in (None, lens.height_px):
            raise InputError(f"height: is {model.height}, but at this width the calibration gives {lens.height_px}")
        if max(lens.width_px, lens.height_px) > MAX_IMAGE_SIDE_PX:
            raise InputError(f"width: the image has more than {MAX_IMAGE_SIDE_PX} pixels a side; set a smaller width")
    return lens if model.range is None else replace(lens, near_m=model.range[0], far_m=model.range[1])


def _read_calibration(path: Path, notes: list[str]) -> Lens:
    calibration = validate(_Calibration, read_yaml(path, notes), path)
    fx, _, cx, _, fy, cy, *_ = calibration.matrix
    with blame(path):
        return Lens(calibration.width, calibration.height, fx, fy, cx, cy, distortion=tuple(calibration.coefficients))
