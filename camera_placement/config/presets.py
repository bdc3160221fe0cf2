"""Common cameras, by their published figures. docs/cameras.md lists them."""

from typing import NamedTuple


class Preset(NamedTuple):
    """A camera's depth stream, taken as a centred pinhole."""

    width_px: int
    height_px: int
    horizontal_fov_deg: float
    vertical_fov_deg: float
    range_m: tuple[float, float] | None  # the recommended one, if the source gives it
    source: str


PRESETS = {
    "oak_d": Preset(1280, 800, 72, 49, None, "https://docs.luxonis.com/hardware/products/oak-d"),
    "oak_d_lr": Preset(1920, 1200, 82, 56, None, "https://docs.luxonis.com/hardware/products/oak-d-lr"),
    "oak_d_s2_poe": Preset(1280, 800, 80, 55, None, "https://docs.luxonis.com/hardware/products/oak-d-s2-poe"),
    "orbbec_gemini_2": Preset(1280, 800, 91, 66, (0.2, 5), "https://wiki.seeedstudio.com/cn/orbbec_gemini2"),
}
