"""Plans play as joint_trajectory_controller plays them, against positions worked out by hand."""

import numpy as np
import pytest
import yaml
from support.motion import EPOCH_S, plan, played, write_bag

SHARES = np.linspace(0, 1, 5)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([], SHARES),
        (["velocities"], 3 * SHARES**2 - 2 * SHARES**3),
        (["velocities", "accelerations"], 10 * SHARES**3 - 15 * SHARES**4 + 6 * SHARES**5),
    ],
)
def test_the_curve_from_rest_to_rest(tmp_path, given, expected):
    points = [{"time_from_start": 2 * end, "positions": [end], **{key: [0] for key in given}} for end in (0, 1)]
    cell = played(tmp_path, "plan.yaml", yaml.safe_dump({"joint_names": ["rail"], "points": points}))
    assert cell.scene.moving_joints["rail"] == pytest.approx(expected)


def rail_after(folder, second, steps):
    """The rail goes at 1 m/s from 0, and a second plan arrives after 1 s."""
    write_bag(folder, {"/plan": [(0, plan((0, 0), (3, 3))), (1, second)]})
    return played(folder, "bag", steps=steps).scene.moving_joints["rail"]


def test_motion_that_was_made_stays(tmp_path):
    assert rail_after(tmp_path, plan((1, 0)), steps=5) == pytest.approx([0, 0.5, 1, 0.5, 0], abs=1e-4)


def test_a_plan_that_was_stamped_in_the_past_is_joined_part_way(tmp_path):
    late = plan((0, 1.5), (1.5, 0), stamp_s=EPOCH_S + 0.5)
    assert rail_after(tmp_path, late, steps=5) == pytest.approx([0, 0.5, 1, 0.5, 0], abs=1e-4)


def test_a_plan_that_has_already_ended_changes_nothing(tmp_path):
    over = plan((0, 0), (0.2, -1), stamp_s=EPOCH_S + 0.5)
    assert rail_after(tmp_path, over, steps=4) == pytest.approx([0, 1, 2, 3])
