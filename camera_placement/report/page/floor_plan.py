"""The cell from above, as the picture beneath the plan's dimensions."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from camera_placement.report.page.geometry import Geometry
from camera_placement.report.page.packing import image_url
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.scene import Role

_SIDE_PX = 1400
_GREYS = np.linspace((232, 235, 240), (120, 130, 146), 32).round().astype(int).tolist()  # from low to high
_MOVING_RGB = {Role.ROBOT: (240, 138, 36), Role.OBJECT: (140, 102, 64), Role.PERSON: (42, 157, 85)}
_SEE_THROUGH_RGB = (51, 166, 191)


def plan_url(geometry: Geometry, grid: VoxelGrid, step: int) -> str:
    """Return the cell seen from above, as a PNG in a data URL.

    Args:
        geometry: What to draw. The picture fills its box, with x to the right and y upwards.
        grid: The volume. Structure below its bottom or above its top is left out, and higher structure is darker.
        step: The time step at which robots and people are drawn.
    """
    low_m = geometry.box_m[0, :2]
    size_m = np.ptp(geometry.box_m, axis=0)[:2]
    size_px = np.maximum(np.round(_SIDE_PX * size_m / size_m.max()), 1)
    image = Image.new("P", (int(size_px[0]), int(size_px[1])), (255, 255, 255))
    pen = ImageDraw.Draw(image)

    def draw(triangles_m: NDArray[np.float64], colour: tuple[int, ...]) -> None:
        corners_px = (triangles_m[..., :2] - low_m) / size_m * size_px - 0.5
        corners_px = corners_px.clip(-1e6, 1e6).round()  # A huge floor must not overflow the pen's integers.
        for points in corners_px.reshape(-1, 6).tolist():
            pen.polygon(points, fill=colour)
            pen.line([*points, *points[:2]], fill=colour, width=2)  # An upright sheet has no area from above.

    # Heights are shares of the volume's: 0 at its bottom and 1 at its top.
    heights = (geometry.structure_m[..., 2] - grid.min_m[2]) / (grid.max_m[2] - grid.min_m[2])
    tops = heights.max(axis=1)
    bottoms = heights.min(axis=1)
    shown = (tops > 0.01) & (bottoms < 1)
    levels = np.round(tops.clip(0, 1) * (len(_GREYS) - 1))
    for level, grey in enumerate(_GREYS):
        draw(geometry.structure_m[shown & (levels == level)], tuple(grey))
    is_upright = np.ptp(geometry.see_through_m[..., 2], axis=1) > 0.01  # A glass roof would cover the plan.
    draw(geometry.see_through_m[is_upright], _SEE_THROUGH_RGB)
    for part in geometry.moving:
        if part.is_present(step):
            draw(part.vertices_in_world_m(step)[part.mesh.faces], _MOVING_RGB[part.role])
    return image_url(image.transpose(Image.Transpose.FLIP_TOP_BOTTOM), "png")
