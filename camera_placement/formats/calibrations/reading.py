"""Lenses from calibration files, or from the fields of a `CameraInfo`."""

from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

from pydantic import AliasChoices, BaseModel, BeforeValidator, Field, model_validator

from camera_placement.cameras.distortion import MODELS
from camera_placement.cameras.lens import Lens
from camera_placement.config.validation import KeyProblem, Number, choice, length, validate
from camera_placement.errors import InputError, blame
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.calibrations.layouts import read_calibration_keys

_MOST_SKEW_PX = 0.5  # at the image's top or bottom
# Of the image's side. A matrix for 1600 pixels in an image of 1920 is 0.083 off, and real lenses are seldom 0.05.
_MOST_OFF_CENTRE = 0.07
_MOST_PIXEL_ASPECT = 1.1


def _matrix_data(matrix: Any) -> Any:
    # `rows` and `cols` are often wrong, and the data alone is enough.
    data = matrix.get("data") if isinstance(matrix, dict) else matrix
    if isinstance(data, list) and data and all(isinstance(row, list) for row in data):  # as NumPy's `tolist` gives
        return [number for row in data for number in row]
    return data


class _RegionOfInterest(BaseModel):
    x_offset: int = Field(0, ge=0)
    y_offset: int = Field(0, ge=0)
    width: int = Field(0, ge=0)
    height: int = Field(0, ge=0)


class _Calibration(BaseModel):
    """The keys of a calibration, under any of the names that ROS's tools give them."""

    width: int = Field(ge=1, le=10**6, validation_alias=AliasChoices("image_width", "width"))
    height: int = Field(ge=1, le=10**6, validation_alias=AliasChoices("image_height", "height"))
    matrix: Annotated[list[Number], length(9), BeforeValidator(_matrix_data)] = Field(
        validation_alias=AliasChoices("camera_matrix", "k", "K")
    )
    coefficients: Annotated[list[Number], BeforeValidator(_matrix_data)] = Field(
        validation_alias=AliasChoices("distortion_coefficients", "d", "D")
    )
    model: Annotated[str, choice("distortion model", [*MODELS, "fisheye"])] = Field(
        "plumb_bob", validation_alias=AliasChoices("distortion_model", "camera_model")
    )
    roi: _RegionOfInterest = _RegionOfInterest()
    binning_x: int = Field(0, ge=0, le=1024)
    binning_y: int = Field(0, ge=0, le=1024)

    @model_validator(mode="before")
    @classmethod
    def _plain_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        for key in data:
            # Other keys are ignored, but losing this one would silently turn a fisheye into a plumb_bob lens.
            if key != "distortion_model" and get_close_matches(str(key).lower(), ["distortion_model"], cutoff=0.85):
                raise KeyProblem((key,), f"unknown key '{key}'; did you mean 'distortion_model'?")
        return {key: value for key, value in data.items() if value not in (None, "")}


def read_calibration(path: Path, context: ReadContext, camera: str | None = None) -> Lens:
    """Read a calibration file.

    Args:
        path: What `camera_calibration`, OpenCV's `FileStorage` or Kalibr saves, or a `CameraInfo` message as YAML.
        context: Reads the file, and collects notes.
        camera: Which camera of a Kalibr chain is meant.

    Returns:
        The lens at the size of the camera's images, with any region of interest and binning applied.
    """
    calibration = validate(_Calibration, read_calibration_keys(path, camera, context), path)
    with blame(path):
        return _lens(calibration, path.name, context)


def lens_of_camera_info(info: Any, source: str, context: ReadContext, *, is_rectified: bool = False) -> Lens:
    """Read a `CameraInfo` of rclpy or rosbags as `read_calibration` reads a file.

    Args:
        info: The message.
        source: What errors and notes call it.
        context: Collects the notes.
        is_rectified: Whether to give the lens of the rectified image, which is P without distortion, if there is a P.

    Returns:
        The lens at the size of the camera's images.
    """
    keys = {key: getattr(info, key) for key in ("width", "height", "distortion_model", "binning_x", "binning_y")}
    keys["roi"] = {key: getattr(info.roi, key) for key in _RegionOfInterest.model_fields}
    keys |= {"k": info.k.tolist(), "d": info.d.tolist()}
    if is_rectified and info.p[0] > 0:
        keys |= {"k": info.p.reshape(3, 4)[:, :3].tolist(), "d": [], "distortion_model": "plumb_bob"}
    with blame(source):
        return _lens(validate(_Calibration, keys), source, context)


def _lens(calibration: _Calibration, source: str, context: ReadContext) -> Lens:
    fx, skew, cx, below_fx, fy, cy, *last_row = calibration.matrix
    width = calibration.width
    height = calibration.height
    has_focal_lengths = fx and fy  # Without them, Lens says that the camera is uncalibrated.
    if has_focal_lengths and [below_fx, *last_row] != [0, 0, 0, 1]:
        raise InputError("its camera matrix must be [fx, 0, cx, 0, fy, cy, 0, 0, 1], row by row; is it transposed?")
    model = "equidistant" if calibration.model == "fisheye" else calibration.model
    if "model" not in calibration.model_fields_set and len(calibration.coefficients) > 5:
        model = "rational_polynomial"  # OpenCV names no model. The count tells.
    lens = Lens(width, height, fx, fy, cx, cy, distortion_model=model, distortion=tuple(calibration.coefficients))
    if abs(skew) * height / 2 / fy > _MOST_SKEW_PX:
        raise InputError(f"its camera matrix has a skew of {skew:g}, which is not supported")
    if "model" not in calibration.model_fields_set and len(lens.distortion) == 4:
        context.note(f"{source} names no distortion_model and was read as plumb_bob; a fisheye needs `equidistant`")
    if max(abs(cx / width - 0.5), abs(cy / height - 0.5)) > _MOST_OFF_CENTRE:
        context.warn(
            f"{source}: the principal point ({cx:g}, {cy:g}) is far from the middle of a {width} x {height} "
            "image: check that the matrix is for this size"
        )
    if max(fx / fy, fy / fx) > _MOST_PIXEL_ASPECT:
        context.warn(f"{source}: fx is {fx:g} and fy is {fy:g}; was the matrix stretched from another image size?")
    return _cropped(lens, calibration.roi).binned(calibration.binning_x or 1, calibration.binning_y or 1)


def _cropped(lens: Lens, roi: _RegionOfInterest) -> Lens:
    if roi == _RegionOfInterest():
        return lens
    if not (0 < roi.width <= lens.width_px - roi.x_offset and 0 < roi.height <= lens.height_px - roi.y_offset):
        raise InputError(f"roi: must be all zeros, or lie within the {lens.width_px} x {lens.height_px} image")
    cx_px, cy_px = lens.cx_px - roi.x_offset, lens.cy_px - roi.y_offset
    return replace(lens, width_px=roi.width, height_px=roi.height, cx_px=cx_px, cy_px=cy_px)
