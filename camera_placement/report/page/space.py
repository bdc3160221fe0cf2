"""What the cameras see of the volume: blind space, the hull over time, and slices of coverage."""

from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError
from camera_placement.model.result import Result
from camera_placement.report.page.packing import packed
from camera_placement.report.voxel_surface import bounded_surface, in_blocks
from camera_placement.scoring.simulator import Reconstruction, Simulator
from camera_placement.visibility.overlap import count_cameras, count_levels

_MOST_STEPS = 32
_MOST_STEPS_HURRIED = 8
_VOXEL_STEPS = 100_000_000  # Time goes with the voxels and with the faces that are drawn, so fewer steps are shown.
_FACE_STEPS = 400_000_000
_MOST_VOXELS = 4_000_000
_MOST_TRIANGLES = 30_000  # of one surface, so that the view turns smoothly
_TRIANGLE_BYTES = 24  # nine 16-bit numbers in base 64
_SLICE_SHARES = 0.1, 0.35, 0.6, 0.85  # of the volume's height
_SLICE_SIDE = 300


class _Cover(IntEnum):
    """The worst comes first, so a block of voxels shows its least."""

    BLIND = 0
    JUST_ENOUGH = 1
    ONE_SPARE = 2
    MORE_SPARE = 3
    IGNORED = 4
    SOLID = 5


class Space:
    """One placement's voxels. Without an analysis, which is too slow after a cancel, no voxel counts as solid."""

    def __init__(self, simulator: Simulator, result: Result) -> None:
        self._result = result
        self._simulator = simulator
        self._grid = simulator.grid
        self._importance = simulator.space.importance
        survey = simulator.survey_at_rest(result.cameras)
        self._counts = count_cameras(survey.views, survey.layout)
        self._solid = np.zeros(self._grid.shape, bool) if result.analysis is None else simulator.space.solid
        self._blind = survey.layout.voxels(survey.uncovered) & ~self._solid
        scene = simulator.cell.scene
        self.worst_step = int(np.argmax(result.metrics.hull_m3_by_step))
        most = min(
            _MOST_STEPS if result.analysis else _MOST_STEPS_HURRIED,
            _VOXEL_STEPS // self._grid.count,
            _FACE_STEPS // max(scene.dynamic_faces * len(result.cameras), 1),
        )
        stride = -(-scene.time_steps // max(most, 1))
        self.steps = range(self.worst_step % stride, scene.time_steps, stride)

    def surfaces(self, max_bytes: int) -> dict[str, Any]:
        """Blind space, and at each of `steps` the rest of the hull and the hiding places.

        Blocks of voxels only ever make them larger.
        """
        simulator = self._simulator
        steps = self.steps
        layout = replace(simulator.layout, time_steps=len(steps))
        renderer = simulator.renderer.with_motion(simulator.cell.scene.at_steps(np.array(steps)))
        views = renderer.views(simulator.optics(self._result.cameras), layout)
        reconstruction = Reconstruction(layout, count_levels(views, layout, self._result.objective.overlap)[-1])
        hulls_m3 = [self._result.metrics.hull_m3_by_step[step] for step in steps]
        if not np.allclose(reconstruction.metrics().hull_m3_by_step, hulls_m3, rtol=1e-3, atol=self._grid.voxel_m3):
            raise InputError("the result's figures are not those of its cameras in this cell; evaluate them again")
        # Blind space is drawn apart, and nobody is inside the structure.
        rest = ~(self._blind | self._solid & ~reconstruction.covered())
        blind = self._surface(self._blind, max_bytes // 4)
        hiding = [self._surface(places, max_bytes // 4 // len(steps)) for places in self._hiding_places()]
        used_bytes = sum(len(each["corners"]["base64"]) for each in (blind, *hiding))
        step_bytes = (max_bytes - used_bytes) // len(steps)
        hulls = [self._surface(reconstruction.hull(index) & rest, step_bytes) for index in range(len(steps))]
        block = max(each["block"] for each in (blind, *hulls, *hiding))
        return {"blind": blind, "hulls": hulls, "hiding": hiding, "block": block}

    def _hiding_places(self) -> Iterator[NDArray[np.bool_]]:
        """Yield the hiding places at each of `steps`, unless there are none at all."""
        analysis = self._result.analysis
        if analysis is not None and analysis.separation is not None and analysis.separation.hiding_places:
            for sighting in self._simulator.sightings(self._result.cameras, self.steps):
                yield self._simulator.layout.voxels(sighting.empty.hiding_places)

    def slices(self) -> list[dict[str, Any]]:
        """Layers of voxels, each as rows along x of a `_Cover` and of the count of cameras."""
        grid = self._grid
        found = []
        block = -(-max(grid.shape[:2]) // _SLICE_SIDE)
        for layer in sorted({int(share * grid.shape[2]) for share in _SLICE_SHARES}):
            counts, blind, solid = self._counts[..., layer], self._blind[..., layer], self._solid[..., layer]
            cover = np.clip(counts.astype(int) - self._importance.overlaps[..., layer] + 1, 0, _Cover.MORE_SPARE)
            cover[self._importance.weights[..., layer] == 0] = _Cover.IGNORED
            cover[solid] = _Cover.SOLID
            cover, counts = (in_blocks(values, block, np.minimum).T for values in (cover, counts))
            found.append(
                {
                    "z_m": grid.min_m[2] + (layer + 0.5) * grid.voxel_size_m[2],
                    "blind_m2": np.count_nonzero(blind) * grid.voxel_size_m[:2].prod(),
                    "tile_m": (block * grid.voxel_size_m[:2]).tolist(),
                    "columns": cover.shape[1],
                    "cover": packed(cover, "u1"),
                    "cameras": packed(counts, "u1"),
                }
            )
        return found

    def _surface(self, mask: NDArray[np.bool_], max_bytes: int) -> dict[str, Any]:
        grid = self._grid
        max_triangles = min(max_bytes // _TRIANGLE_BYTES, _MOST_TRIANGLES)
        first_block = int(np.ceil((grid.count / _MOST_VOXELS) ** (1 / 3)))
        corners_m, block = bounded_surface(mask, grid, max_triangles, first_block)
        shares = (corners_m - grid.min_m) / np.subtract(grid.max_m, grid.min_m)
        return {"corners": packed(np.round(shares * 0xFFFF), "u2"), "block": block}
