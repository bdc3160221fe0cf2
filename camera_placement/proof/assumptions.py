"""What the claim takes for granted, in sentences for the verdict."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from camera_placement.model.cell import Cell
from camera_placement.model.figures import written
from camera_placement.proof.air import NARROWEST_OPENING_M
from camera_placement.proof.rules import body_of, fenced_boxes_m, top_m
from camera_placement.proof.stage import HIP_HEIGHT_M
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.queries.rooms import large_pieces
from camera_placement.scene.queries.solids import interiors
from camera_placement.scene.scene import Part, Role

_TRIAL_VOXELS = (9, 9, 9)  # over a piece, to tell whether it has an inside


def assumptions_of(cell: Cell) -> Iterator[str]:
    """Yield what the bound of a cell assumes: the body, where nobody goes, and what is solid."""
    body = body_of(cell)
    thickness_m = 2 * body.radius_m
    length_m = thickness_m + body.axis_m
    yield (
        f"The body is a capsule {thickness_m:g} m thick and {length_m:g} m long, turned any way, at most "
        f"{HIP_HEIGHT_M:g} m above a surface, and no higher than z = {top_m(cell):g} m."
    )
    for low_m, high_m in fenced_boxes_m(cell).tolist():
        yield f"Nobody gets into the box of weight 0 from {written(low_m)} to {written(high_m)}."

    parts = [solid.outer.part for solid in cell.structure.solids if solid.hollow is None]
    moving = (part for part in cell.scene.parts if part.role in (Role.ROBOT, Role.OBJECT) and part.inside != "air")
    parts += [replace(part, role=Role.STRUCTURE, world_from_mesh=np.eye(4)[None], present=None) for part in moving]
    names = dict.fromkeys(part.name for part in parts if _could_hold(part, thickness_m, length_m))
    if names:
        yield f"These closed shapes could hold the body, and are taken for solid: {', '.join(names)}."
    yield f"Structure keeps people from the robot unless it has an opening wider than {100 * NARROWEST_OPENING_M:g} cm."


def _could_hold(part: Part, thickness_m: float, length_m: float) -> bool:
    for _, piece in large_pieces(part, thickness_m):
        # The axis can run along the diagonal of what is left of the box when the radius is taken off all round.
        room_m = np.ptp(piece.part.mesh.bounds_m, axis=0) - thickness_m
        grid = VoxelGrid(tuple(piece.low_m), tuple(piece.high_m), _TRIAL_VOXELS)
        is_long_enough = np.linalg.norm(room_m) >= length_m - thickness_m
        if is_long_enough and any(inside.any() for _, inside in interiors(piece.part, 0, grid)):
            return True
    return False
