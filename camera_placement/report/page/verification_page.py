"""`verification.html`: each camera's measured depth beside the simulated one."""

import math

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray
from PIL import Image

from camera_placement.model.cell import Cell
from camera_placement.model.verification import FrameComparison, PixelMatch, Verification
from camera_placement.report.page.document import plain_html
from camera_placement.report.page.packing import image_url

_MOST_FRAMES = 60  # of all cameras together
_WIDTH_PX = 480
_NEAR_TO_FAR_RGB = np.array([(253, 231, 37), (94, 201, 98), (33, 145, 140), (59, 82, 139), (68, 1, 84)])
_NO_READING_RGB = (24, 30, 40)
# These are the page's colours `ink`, `spare`, `robot`, `blind`, `hull` and `floor`.
_MATCH_RGB = np.array(
    [_NO_READING_RGB, (168, 213, 194), (240, 138, 36), (214, 47, 58), (122, 92, 214), (228, 232, 238)]
)
_BEYOND_THE_MODEL = len(PixelMatch)


def verification_html(cell: Cell, verification: Verification) -> bytes:
    """The whole page."""
    most = max(_MOST_FRAMES // len(verification.cameras), 1)
    pictures = {}
    for name, comparisons in verification.comparisons.items():
        shown = comparisons[:: math.ceil(len(comparisons) / most)]
        pictures[name] = [_pictures(comparison) for comparison in shown]
    return plain_html("verification.html.jinja", cell, {"verification": verification, "pictures": pictures})


def _pictures(comparison: FrameComparison) -> dict[str, object]:
    """Both depths share one scale of colours, which spans the model."""
    modelled_m = comparison.simulated_m[np.isfinite(comparison.simulated_m)]
    near_m, far_m = (0.75 * modelled_m.min(), 1.25 * modelled_m.max()) if modelled_m.size else (0.0, 5.0)

    # What lies behind all of the model hides none of it. It would drown what does.
    is_beyond = (comparison.matches == PixelMatch.UNMODELLED) & (comparison.measured_m > far_m)
    return {
        "name": comparison.name,
        "range_m": (near_m, far_m),
        "measured": _url(_coloured(comparison.measured_m, near_m, far_m), "jpeg"),
        "simulated": _url(_coloured(comparison.simulated_m, near_m, far_m), "jpeg"),
        "matches": _url(_MATCH_RGB[np.where(is_beyond, _BEYOND_THE_MODEL, comparison.matches)], "png"),
    }


def _coloured(depths_m: NDArray[np.float32], near_m: float, far_m: float) -> NDArray[np.float64]:
    stops_m = np.linspace(near_m, far_m, len(_NEAR_TO_FAR_RGB))
    colours = np.stack([np.interp(depths_m, stops_m, channel) for channel in _NEAR_TO_FAR_RGB.T], axis=-1)
    colours[np.isnan(depths_m)] = _NO_READING_RGB
    return colours


def _url(colours: NDArray[np.generic], kind: str) -> Markup:
    image = Image.fromarray(colours.astype(np.uint8))
    image.thumbnail((_WIDTH_PX, _WIDTH_PX), Image.Resampling.NEAREST)
    return Markup(image_url(image, kind))
