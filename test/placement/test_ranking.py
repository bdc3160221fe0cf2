"""A search may rank placements on coarser meshes, but reports only exact figures."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from support.scenes import mesh_of, person, poses, room

from camera_placement.api import Simulator, optimize
from camera_placement.placement.ranking import ranking_renderer
from camera_placement.scene.coarsening import coarsened

BALL = mesh_of(trimesh.creation.icosphere(6, 0.4))  # 81,920 faces


def fine_room(**setup):
    cell = room(**setup)
    ball = person(BALL, poses([[-1, -1, 1], [0.7, -0.4, 0.6], [-0.5, 1, 1.2]]))
    return replace(cell, scene=replace(cell.scene, parts=(*cell.scene.parts, ball)))


def test_a_coarser_ball_keeps_its_shape():
    coarse = coarsened(BALL, 16)
    assert len(coarse.faces) < 3000
    assert np.linalg.norm(coarse.vertices_m, axis=1) == pytest.approx(0.4, abs=0.002)
    assert trimesh.Trimesh(coarse.vertices_m, coarse.faces).volume == pytest.approx(4 / 3 * np.pi * 0.4**3, rel=0.02)


def test_only_a_hull_of_fine_meshes_is_ranked_on_coarser_ones():
    assert ranking_renderer(Simulator(fine_room())) is not None
    assert ranking_renderer(Simulator(room())) is None
    assert ranking_renderer(Simulator(fine_room(objective={"kind": "coverage"}))) is None


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["auto", "random", "nelder_mead"])
def test_every_reported_figure_is_exact(solver):
    cell, seen = fine_room(), []
    result = optimize(cell, solver=solver, max_evaluations=30, on_progress=seen.append, analysis=False)
    simulator = Simulator(cell)
    coarse = ranking_renderer(simulator)

    values = {progress.best_cameras: progress.best_value for progress in seen}
    assert list(values.values()) == [value for _, value in result.solver.history]
    assert list(values.values()) == pytest.approx([simulator.score(cameras).objective.value for cameras in values])
    assert result.objective.value == pytest.approx(min(values.values()))

    ranked = [simulator.combine(coarse.views(simulator.optics(each), simulator.layout)).metrics() for each in values]
    assert [metrics.hull_m3 for metrics in ranked] != pytest.approx(list(values.values()))
    assert [metrics.hull_m3 for metrics in ranked] == pytest.approx(list(values.values()), abs=0.01 * 32)
