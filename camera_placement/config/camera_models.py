"""The cell file's section on kinds of camera."""

from typing import Annotated

from pydantic import Field, field_validator, model_validator

from camera_placement.config.presets import PRESETS
from camera_placement.config.validation import KeyProblem, Name, Number, Section, choice, length
from camera_placement.files.limits import MAX_IMAGE_SIDE_PX

OUTLINES = ("rectangle", "ellipse", "hexagon")
LONGEST_BASELINE_M = 2  # A longer one was surely given in millimetres or centimetres.


class SegmentationConfig(Section):
    """Background subtraction as a real system does it."""

    threshold: Number = Field(0, ge=0, le=10, description="How far a surface must stand out from the static one.")
    threshold_growth: Number = Field(0, ge=0, le=10, description="Adds this times the squared depth to `threshold`.")
    min_blob_px: int = Field(
        1, ge=1, le=MAX_IMAGE_SIDE_PX**2, description="Patches of foreground with fewer simulated pixels are dropped."
    )
    dilation_px: int = Field(
        0, ge=0, le=MAX_IMAGE_SIDE_PX, description="Simulated pixels by which the foreground then grows on every side."
    )


class CameraModelConfig(Section):
    """A kind of camera: an ideal lens, a calibration or a preset."""

    width: int | None = Field(None, ge=1, le=MAX_IMAGE_SIDE_PX, description="Pixels simulated across the image.")
    height: int | None = Field(None, ge=1, le=MAX_IMAGE_SIDE_PX, description="Pixels down an ideal lens's image.")
    horizontal_fov_deg: float | None = Field(None, ge=0.1, lt=180, description="An ideal lens's field of view.")
    calibration: Name | None = Field(
        None, description="A file of `camera_calibration`, OpenCV or Kalibr, or an echoed `CameraInfo`."
    )
    calibration_camera: Name | None = Field(None, description="Which camera of a Kalibr chain, such as `cam1`.")
    preset: Annotated[str, choice("preset", PRESETS)] | None = Field(
        None, description=f"A common camera: {', '.join(f'`{name}`' for name in PRESETS)}."
    )
    range: Annotated[tuple[Number, float], length(2)] | None = Field(
        None, description="Nearest and farthest depth at which things are detected; else the preset's, or any."
    )
    baseline: Number | None = Field(
        None,
        ge=-LONGEST_BASELINE_M,
        le=LONGEST_BASELINE_M,
        description="How far to the right a stereo camera's second imager is; else the preset's, or 0 for none.",
    )
    outline: Annotated[str, choice("outline", OUTLINES)] | None = Field(
        None, description="The part of the image with readings: `rectangle`, `ellipse`, `hexagon`; else the preset's."
    )
    segmentation: SegmentationConfig | None = Field(None, description="Realistic segmentation; else it is ideal.")
    measures_depth: bool = Field(False, description="Also clear the space in front of a foreground surface.")
    smallest_object: Number | None = Field(
        None, gt=0, le=10, description="End the range where a ball of this diameter could be missed."
    )
    price: Number | None = Field(None, ge=0, description="Of one camera, in any currency; `sweep` finds the cheapest.")

    @field_validator("range")
    @classmethod
    def _near_before_far(cls, value: tuple[float, float] | None) -> tuple[float, float] | None:
        if value is not None and not 0 <= value[0] < value[1]:
            raise ValueError("must be [near, far] with 0 <= near < far")
        return value

    @model_validator(mode="after")
    def _one_kind(self) -> "CameraModelConfig":
        given = [key for key in ("calibration", "preset", "horizontal_fov_deg") if getattr(self, key) is not None]
        if len(given) > 1:
            raise KeyProblem((given[1],), f"cannot be given with `{given[0]}`, which sets the lens")
        if self.calibration_camera is not None and self.calibration is None:
            raise KeyProblem(("calibration_camera",), "needs `calibration`")
        if self.calibration is None and self.preset is None:
            for key in ("width", "height", "horizontal_fov_deg"):
                if getattr(self, key) is None:
                    raise KeyProblem((key,), "is required unless `calibration` or `preset` is given")
        return self
