"""The course, against the poses that a cell has at its own time steps when it is loaded with very many."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from support.courses import CELLS, arm_cell, assert_follows
from support.files import scene_of, write_trajectory
from support.internals import Role, Scene
from support.scenes import box, named, person, poses

from camera_placement import api
from camera_placement.scene.course import course_of
from camera_placement.studies.execution.run import world_digest

MANY_STEPS = 1024


@pytest.mark.parametrize("name", CELLS)
def test_the_course_stays_near_the_true_motion(tmp_path, name):
    cell = pickle.loads(pickle.dumps(CELLS[name](tmp_path, 2)))
    truth = CELLS[name](tmp_path, MANY_STEPS)
    for scene, true_scene in zip(cell.scene.each_program(), truth.scene.each_program(), strict=True):
        assert_follows(course_of(scene), true_scene)


@pytest.mark.parametrize("seed", range(12))
def test_supplied_lines_and_splines_are_followed(tmp_path, seed):
    random = np.random.default_rng(seed)
    times_s = np.cumsum(random.uniform(0.05, 1, 5))
    values = random.normal(size=(1 + seed % 3, 5, 3)) * random.choice([0.01, 0.3, 2], 3)
    motion = [api.Trajectory("plan", ("turn", "slide", "bend"), times_s, *values)]
    assert_follows(course_of(arm_cell(tmp_path, 2, motion).scene), arm_cell(tmp_path, MANY_STEPS, motion).scene)


def test_a_short_trip_in_a_long_noisy_log_is_kept_and_the_standstill_is_not(tmp_path):
    times_s = np.arange(100_000) / 500
    turns_rad = np.random.default_rng(0).normal(0, 5e-5, len(times_s))
    turns_rad[70_001] = 0.3
    log = api.Trajectory("log", ("turn",), times_s, turns_rad[:, None])
    course = course_of(arm_cell(tmp_path, 2, [log]).scene)
    assert len(course.times_s) < 40
    assert np.abs(np.interp(times_s, course.times_s, course.joint_positions["turn"]) - turns_rad).max() <= 1e-3


def test_presence_changes_within_a_microsecond(tmp_path):
    course = course_of(CELLS["objects"](tmp_path, 2).scene)
    held = next(part for part in course.parts if part.name == "blank" and part.role is Role.ROBOT)
    changes = np.flatnonzero(np.diff(held.presence))
    np.testing.assert_allclose(course.times_s[changes], [1.1, 2.6, 3.3, 3.31], atol=2e-6)
    assert np.diff(course.times_s)[changes].max() < 1.1e-6


def test_posed_places_all_that_drawn_joints_carry(tmp_path):
    scene = CELLS["drawn"](tmp_path, 9).scene
    course = course_of(scene)
    assert course.drawn_joints == {"bend": (-1, 2)}
    order = np.random.default_rng(0).permutation(9)
    posed = course.posed(scene.times_s[order], {"bend": scene.moving_joints["bend"][order]})
    assert not posed.is_continuous
    for part, true in zip(posed.parts, (part for part in scene.parts if part.dynamic), strict=True):
        np.testing.assert_allclose(part.world_from_mesh, true.world_from_mesh[order], atol=1e-12)
    with pytest.raises(ValueError, match="no random poses: turn"):
        course.posed(np.zeros(1), {"turn": np.zeros(1)})


@pytest.mark.parametrize("sections", [{}, {"random_poses": {"limits": {"slide": [0, 1]}}}])
def test_without_a_clock_there_is_one_knot(tmp_path, sections):
    course = course_of(scene_of(tmp_path, **sections))
    assert (course.times_s.tolist(), course.is_continuous, len(course.parts)) == ([0], True, len(sections))


def test_a_scene_built_in_memory_has_only_separate_poses():
    path = poses([[0, 0, 0], [1, 0, 0]])
    cube = box([0, 0, 0], [1, 1, 1])
    course = course_of(Scene("world", np.arange(2.0), (named("arm", cube, path), person(cube, path))))
    assert not course.is_continuous
    assert [part.name for part in course.parts] == ["arm"]
    np.testing.assert_array_equal(course.posed(np.array([1.0, 0.0]), {}).parts[0].world_from_mesh, path[::-1])


def test_a_motion_is_not_trusted_once_the_parts_are_changed(tmp_path):
    scene = CELLS["whole turn"](tmp_path, 2).scene
    lifted = [replace(part, world_from_mesh=poses([[0, 0, 1]]) @ part.world_from_mesh) for part in scene.parts]
    for parts in (tuple(lifted), scene.parts[:-1]):
        assert not course_of(replace(scene, parts=parts, denser_motion=None)).is_continuous


def test_a_cell_of_several_programs_has_no_single_course(tmp_path):
    cell = CELLS["programs"](tmp_path, 2).changed(solver={"seed": 1})
    assert course_of(cell.program("b").scene).is_continuous
    with pytest.raises(ValueError, match="each program"):
        course_of(cell.scene)


def test_the_fingerprint_shows_a_change_between_the_steps(tmp_path):
    def digest(trip_rad):
        points = [(0, [0]), (1, [0]), (1.01, [trip_rad]), (1.02, [0]), (100, [0])]
        return world_digest(arm_cell(tmp_path, 2, trajectories=write_trajectory(tmp_path, ["turn"], points)))

    assert digest(1) == digest(1) != digest(2)
