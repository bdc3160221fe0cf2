"""The proof's bound for a `World`, and what must be true of its witness."""

import math

import numpy as np
import pytest

from camera_placement import api
from camera_placement.proof.prover import Prover
from support.intruder import ANGLE_ERROR_DEG, AXIS_M, HIP_M, POSITION_ERROR_M, RADIUS_M, Body

TOLERANCE_M = 0.05
ROUNDING_M = 1e-6
COURSE_M = 0.002  # by which the motion that the proof follows may differ from the trajectory


def bound_of(world, folder, **sections):
    cell = world.load(folder, **sections)
    cameras = [
        api.PlacedCamera.at(
            f"c{index}", f"m{index}", api.CameraPose(tuple(each.position_m), tuple(each.turn.as_quat()))
        )
        for index, each in enumerate(world.cameras)
    ]
    return Prover(cell, api.Simulator(cell, 1).renderer).bound(cameras, lambda *_: None, **world.faults)


def check_witness(world, bound):
    """Check all that is promised of a witness of the default body, but that it is hidden."""
    witness = bound.witness
    body = Body.of(witness)
    assert RADIUS_M - 0.02 <= body.radius_m <= RADIUS_M
    assert body.axis_m + 2 * body.radius_m >= AXIS_M + 2 * RADIUS_M - 0.04
    assert world.clearance_m(body, 501)[0] >= -ROUNDING_M
    assert world.height_m(body, 5000)[0] <= HIP_M + ROUNDING_M

    assert bound.nearest_m <= witness.distance_m <= bound.nearest_m + TOLERANCE_M
    (straight_m,), (clear_m,) = world.gaps_m(body, 501)
    assert straight_m - COURSE_M <= witness.distance_m <= clear_m + 0.01

    assert world.waypoints[0][0] <= witness.time_s <= world.waypoints[-1][0]
    assert witness.joint_positions == {"drive": pytest.approx(world.joint_at(witness.time_s), abs=1e-6)}
    assert world.arm_at(witness.time_s).gap_m(np.array(witness.robot)) <= COURSE_M

    names = {camera.name for camera in witness.cameras}
    assert len(world.cameras) - world.faults.get("one_is_lost", 0) <= len(names) == len(witness.cameras)
    may_be_off = world.faults.get("may_be_off", False)
    for placed, camera in zip(witness.cameras, world.as_in(witness).cameras, strict=True):
        planned = world.cameras[int(placed.name[1:])]
        assert math.dist(camera.position_m, planned.position_m) <= POSITION_ERROR_M * may_be_off + 1e-9
        assert math.degrees((planned.turn.inv() * camera.turn).magnitude()) <= ANGLE_ERROR_DEG * may_be_off + 1e-9


def is_hidden(world, witness):
    """Whether no point of a witness is in sight of enough of its cameras."""
    return bool(world.as_in(witness).hides(Body.of(witness), 30_000)[0])
