"""From what is to be shown to its shapes. Whatever has not changed since the last picture is kept."""

from dataclasses import dataclass

from camera_placement import api
from camera_placement.model.figures import COVERED, HULL
from camera_placement.report.drawing import witness_body_m, witness_line_m
from camera_placement.report.figures import objective_text
from camera_placement.ros.view.scene_shapes import SceneShapes, camera_shapes, caption, setup_shapes
from camera_placement.ros.view.shapes import Shape, lines, triangles
from camera_placement.ros.view.voxel_shapes import VoxelShapes

# At 72 bytes each. What is left of 2 MB holds the lines and the markers' other fields, for up to 64 cameras.
_MAX_FACES = 24_800
_WITNESS_COLOUR = (0x15 / 255, 0x46 / 255, 0xE0 / 255, 1.0)  # As --witness in the report's style sheet.


@dataclass(frozen=True, eq=False)
class Shown:
    """A cell, and a placement in it if there is one."""

    cell: api.Cell
    cameras: tuple[api.PlacedCamera, ...] = ()
    result: api.Result | None = None  # of the cameras before any was dragged
    undragged: tuple[api.PlacedCamera, ...] = ()  # the cameras before any was dragged, if one was
    progress: api.Progress | None = None  # of a running search, whose cameras are drawn but not rendered


def _verdict(shown: Shown) -> str:
    """The verdict in a line, or nothing if the cell has no requirements."""
    if shown.undragged or shown.result is None or shown.result.verdict is None:
        return "requirements not judged" if shown.cell.setup.requirements.limits else ""
    return shown.result.verdict.summary


def _nearest_hiding(shown: Shown) -> api.NearestHiding | None:
    """Nothing is proved of cameras that were dragged."""
    if shown.undragged or shown.result is None:
        return None
    return api.nearest_hiding(shown.result.analysis, shown.result.verdict)


def _witness_shapes(nearest: api.NearestHiding | None) -> list[Shape]:
    if nearest is None or nearest.witness is None:
        return []
    return [
        triangles("witness", _WITNESS_COLOUR, witness_body_m(nearest.witness)),
        lines("witness", _WITNESS_COLOUR, witness_line_m(nearest.witness), 0.02),
    ]


def _hiding_rows(nearest: api.NearestHiding | None) -> list[str]:
    if nearest is None:
        return []
    rows = nearest.sentence.split(": ")
    return rows if nearest.witness is None else [*rows, f"blue: a body hidden {nearest.whereabouts}"]


class Painter:
    """For one thread. `prepare` does the work that holds for all time steps, and `shapes` draws one."""

    def __init__(self, threads: int | None = None) -> None:
        self._threads = threads
        self._shown: Shown | None = None
        self._scores: dict[tuple[api.PlacedCamera, ...], api.Score] = {}
        self._voxels: VoxelShapes | None = None
        self._still: list[Shape] = []
        self.scene: SceneShapes | None = None
        self.simulator: api.Simulator | None = None
        self.score: api.Score | None = None  # None unless a placement is rendered

    def prepare(self, shown: Shown) -> None:
        """Render a placement."""
        if shown is self._shown:
            return
        cell = shown.cell
        self._shown = self._voxels = self.score = None
        if self.scene is None or self.scene.scene is not cell.scene:
            self.scene = SceneShapes(cell.scene)
        if self.simulator is not None and self.simulator.cell is not cell:
            self.simulator = None
            self._scores = {}
        self._still = [
            *self.scene.structure(cell.setup),
            *setup_shapes(cell),
            *camera_shapes(cell, shown.cameras),
        ]
        if shown.cameras and shown.progress is None:
            simulator = self.simulator = self.simulator or api.Simulator(cell, self._threads)
            placements = filter(None, (shown.cameras, shown.undragged))
            self._scores = {cameras: self._scores.get(cameras) or simulator.score(cameras) for cameras in placements}
            self._voxels = VoxelShapes(simulator, shown.cameras, _MAX_FACES - self.scene.faces)
            self.score = self._scores[shown.cameras]
        self._shown = shown

    def shapes(self, step: int, coverage_height_m: float) -> list[Shape]:
        """All that is shown of the prepared placement at a time step."""
        assert self._shown is not None
        assert self.scene is not None
        shown = self._shown
        shapes = [*self.scene.moving(step), *self._still]
        rows = []
        progress = shown.progress
        if progress is not None:
            rows = [f"searching: {progress.fraction:.0%}", f"best {objective_text(shown.cell, progress.best_value)}"]
        elif self._voxels is not None and self.score is not None:
            unseen, block = self._voxels.unseen(step)
            separation, distances = self._voxels.separation(step)
            nearest = _nearest_hiding(shown)
            shapes += [*unseen, *separation, *_witness_shapes(nearest), *self._voxels.coverage(coverage_height_m)]
            figures = self._figures(shown, self.score.metrics, step)
            rows = list(filter(None, [_verdict(shown), *_hiding_rows(nearest), *figures, distances]))
            rows.append("dark red: sampled hiding place, red: blind, violet: rest of the hull")
            rows += [f"drawn larger, in blocks of up to {block} voxels a side"] * (block > 1)
        return [*shapes, caption(shown.cell, shown.cameras, rows)] if rows else shapes

    def _figures(self, shown: Shown, metrics: api.Metrics, step: int) -> list[str]:
        hull = f"mean hull {HULL.text(metrics.hull_m3)}"
        covered = f"covered {COVERED.number(metrics.covered_m3)} of {metrics.volume_m3:.3f} m3"
        if shown.undragged:
            before = self._scores[shown.undragged].metrics
            hull += f" ({metrics.hull_m3 - before.hull_m3:+.3f} by dragging)"
            covered += f" ({metrics.covered_m3 - before.covered_m3:+.3f})"
        elif shown.result and shown.result.baseline:
            hull += f" (manual placement {HULL.number(shown.result.baseline.metrics.hull_m3)})"
        scene = shown.cell.scene
        moment = f"{scene.times_s[step]:.1f} s" + (f" of {scene.program_by_step[step]}" if scene.programs else "")
        return [hull, covered, f"step {step} at {moment}: hull {HULL.text(metrics.hull_m3_by_step[step])}"]
