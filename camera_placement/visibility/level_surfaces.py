"""Judge whole voxels by their height, so that conservative sampling keeps those just above a floor or a table.

A floor is seen at a slant. So the far corner of a voxel just above it is deeper than the floor in the voxel's nearest
pixel, and a test of depths gives the voxel up. But along a ray that points down, nearer means higher. A voxel is
therefore also wholly in view if its underside is no lower than anything that its pixels show.

A ray's *descent* is how far it drops for each metre of depth. A surface at the inverse depth w lies

    drop = descent / w

below the camera. With a pixel's least descent, this bounds the height of all that the pixel shows. The bound is too
high by up to a pixel, unless level faces were drawn at their farthest, as `Raster.levelled` asks. Then it is exact.
"""

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from camera_placement.rendering.faces import Image
from camera_placement.rendering.packed_scene import Raster
from camera_placement.rendering.pixel_table import PixelTable, pixel_boxes_at
from camera_placement.runtime.kernel import kernel
from camera_placement.runtime.lanes import WIDTH, convert, greater, lane_numbers, load_where, store_where, where
from camera_placement.scene.queries.grid import VoxelGrid

Slabs = NDArray[np.uint16]  # (height, width) the index along z of a layer of voxels

NO_SLAB = 0x7FFF  # for a pixel that is of no use at any height

# A voxel rests on a surface if their drops differ by less than this share, which is far above any rounding error.
_RESTING_SHARE = 1e-4


def background_of(static: Image, levelled: Image) -> Image:
    """Return the inverse depths before which anything is foreground, if voxels may rest on a level surface.

    Something flat on a floor, in the far half of a pixel, is deeper than the floor at the pixel's centre. It must be
    foreground all the same, or the voxel that holds it would be carved. So must something in the floor's own plane.

    Args:
        static: The structure at the pixels' centres.
        levelled: The structure as a levelled raster draws it.
    """
    return np.minimum(static, levelled * float32(1 - 3 * _RESTING_SHARE))


def lowest_slabs(grid: VoxelGrid, raster: Raster, static: Image, limits: Image) -> Slabs:
    """Find, for each pixel, the lowest layer of voxels that is wholly in front of its limit.

    Args:
        grid: The voxels.
        raster: The camera's pixels, with their areas. Only if it is levelled may a voxel touch its limit.
        static: The structure's inverse depths at the pixels' centres. The layer's centres must be in front of these
            too. So coarse pixels, which cannot tell a voxel from the floor, gain nothing.
        limits: The inverse depths up to which the pixels detect things.

    Returns:
        The layers' indices, or `NO_SLAB`.
    """
    slab_m = grid.voxel_size_m[2]
    camera_slabs = (raster.inverse[2, 3] - grid.min_m[2]) / slab_m
    per_x, per_y, at_origin = (float32(value / slab_m) for value in raster.descent)
    drop_ratio = float32(1 + _RESTING_SHARE if raster.levelled else 1 - _RESTING_SHARE)
    slabs = np.empty(static.shape, np.uint16)
    _find_slabs(raster.table, (per_x, per_y, at_origin), float32(camera_slabs), drop_ratio, static, limits, slabs)
    return slabs


@kernel
def _find_slabs(
    table: PixelTable | None,
    descent: tuple[float32, float32, float32],
    camera_height: float32,
    drop_ratio: float32,
    static: Image,
    limits: Image,
    slabs: Slabs,
) -> None:
    """Do the work of `lowest_slabs`. Heights and drops are in voxels, and heights count from the grid's bottom.

    `drop_ratio` is the most that the drop of a voxel's underside may be, over that of its limit.
    """
    height, width = static.shape
    per_x, per_y, at_origin = descent

    for v in range(height):
        for first_u in range(0, width, WIDTH):
            in_row = lane_numbers(np.int32) < width - first_u
            pixel = v * width + first_u
            rays = pixel_boxes_at(table, v, first_u, in_row)
            at_middle = rays.x * per_x + rays.y * per_y + at_origin
            least_descent = at_middle - rays.half_x * abs(per_x) - rays.half_y * abs(per_y)

            lowest_underside = camera_height - least_descent * drop_ratio / load_where(limits, pixel, in_row)
            lowest_centre = camera_height - least_descent / load_where(static, pixel, in_row)
            slab = np.ceil(greater(greater(lowest_underside, lowest_centre - 0.5), 0))

            # The voxel must be below the camera. An infinite limit gives the camera's own height, and so fails too.
            is_usable = (least_descent > 0) & (slab < camera_height) & (slab < NO_SLAB)
            store_where(slabs, pixel, in_row, convert(convert(where(is_usable, slab, NO_SLAB), np.int32), np.uint16))
