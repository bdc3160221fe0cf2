"""Common cameras, by their published figures. docs/cameras.md#presets lists them, with each figure's source."""

from typing import NamedTuple


class Preset(NamedTuple):
    """A camera's depth stream, taken as a centred pinhole."""

    width_px: int
    height_px: int
    horizontal_fov_deg: float
    vertical_fov_deg: float
    range_m: tuple[float, float] | None  # the recommended one, if the source gives it
    source: str
    baseline_m: float = 0.0  # 0 if no stereo shadows are simulated
    outline: str = "rectangle"
    unconfirmed: str = ""  # the figures that were not read in a document of the maker's


_REALSENSE = "https://github.com/IntelRealSense/realsense-ros"  # has the baselines
_SECOND_HAND = "pixels, field of view and range"  # from another's copy of the maker's comparison table
_KINECT = "https://github.com/MicrosoftDocs/azure-docs/blob/0306c6fdcce96ce2765fb91a0dc3e4b3723f873b/articles/kinect-dk/hardware-specification.md"
_FEMTO = "https://www.orbbec.com/documentation/femto-bolt-hardware-specifications/"
_IFM = "https://github.com/ifm/documentation"
_SICK = "https://www.easymanua.ls/sick/safevisionary2/manual?p=16"  # a copy of the operating instructions, 8025919
_ZED = "https://stereolabs.com/docs/depth-sensing/depth-settings"

PRESETS = {
    "azure_kinect_nfov": Preset(640, 576, 75, 65, (0.5, 3.86), _KINECT, outline="hexagon"),
    "azure_kinect_wfov": Preset(1024, 1024, 120, 120, (0.25, 2.21), _KINECT, outline="ellipse"),
    # The Femto Bolt has the Kinect's depth camera, and is taken to light the same part of the image.
    "femto_bolt_nfov": Preset(640, 576, 75, 65, (0.5, 3.86), _FEMTO, outline="hexagon", unconfirmed="outline"),
    "femto_bolt_wfov": Preset(1024, 1024, 120, 120, (0.25, 2.21), _FEMTO, outline="ellipse", unconfirmed="outline"),
    "ifm_o3r222": Preset(224, 172, 60, 45, (0.3, 4), _IFM, unconfirmed="nearest depth"),
    "ifm_o3r225": Preset(224, 172, 105, 78, (0.3, 4), _IFM, unconfirmed="nearest depth"),
    "oak_d": Preset(1280, 800, 72, 49, None, "https://docs.luxonis.com/hardware/products/oak-d"),
    "oak_d_lr": Preset(1920, 1200, 82, 56, None, "https://docs.luxonis.com/hardware/products/oak-d-lr"),
    "oak_d_s2_poe": Preset(1280, 800, 80, 55, None, "https://docs.luxonis.com/hardware/products/oak-d-s2-poe"),
    "orbbec_gemini_2": Preset(1280, 800, 91, 66, (0.2, 5), "https://wiki.seeedstudio.com/cn/orbbec_gemini2"),
    "realsense_d415": Preset(1280, 720, 65, 40, (0.5, 3), _REALSENSE, baseline_m=0.055, unconfirmed=_SECOND_HAND),
    "realsense_d435": Preset(1280, 720, 87, 58, (0.3, 3), _REALSENSE, baseline_m=0.05, unconfirmed=_SECOND_HAND),
    "realsense_d455": Preset(1280, 720, 87, 58, (0.6, 6), _REALSENSE, baseline_m=0.095, unconfirmed=_SECOND_HAND),
    # The field of view and the range are those of the protective field. The whole image is 68 by 58 degrees.
    "sick_safevisionary2": Preset(512, 292, 68, 42, (0.3, 2), _SICK, unconfirmed="pixels and nearest depth"),
    # The rectified image of the 2.1 mm lens, which is what has depth. The raw image spans 110 degrees.
    "zed_2i": Preset(1920, 1080, 84, 54, (0.3, 12), _ZED, baseline_m=0.12, unconfirmed="pixels and field of view"),
}
