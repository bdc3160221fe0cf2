"""What the z-buffers draw into."""

from typing import NamedTuple

from camera_placement.rendering.faces import Floats, Image, Linear, Matrix
from camera_placement.rendering.far_culling import FarCullingMap


class Canvas(NamedTuple):
    """An image, and how to draw into it.

    The lens's `PixelTable`, or None for a pinhole, goes beside it: numba drops a branch only by an argument's own type.

    Attributes:
        image: Inverse depths, of shape (height, width). Each pixel keeps whatever is nearest.
        world_projection: The projection from the world, of shape (4, 4).
        areas: Whether each pixel stands for its whole area. A table must have been made for the same.
        descent: `Raster.descent` to draw level faces at their farthest in each pixel, or else `NOT_LEVELLED`.
        culling: Which distant faces to skip.
        scratch: Room for `zbuffer.SCRATCH_SIZE` numbers.
    """

    image: Image
    world_projection: Matrix
    areas: bool
    descent: Linear
    culling: FarCullingMap
    scratch: Floats
