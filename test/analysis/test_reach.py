"""The missed reach of the cell's people and the unseen reach of anybody, in scenes that can be worked out by hand."""

import pytest
from scipy.spatial.transform import Rotation
from support.files import joint, link, robot, write_cell, write_trajectory
from support.scenes import box, camera, cell_of, named, person, poses, structure
from support.separation import FLOOR, FROM_ABOVE, TELEPHOTO, VOLUME

from camera_placement import api
from camera_placement.commissioning.sheet.tolerances import tolerances_of
from camera_placement.scoring.requirements import requirements_of
from camera_placement.scoring.survey import Survey

FROM_SOUTH = camera([0, -1000, 1], pan_deg=90, name="south")
TWICE = poses([[0, 0, 0]] * 2)
POST = named("post", box([-0.1, -0.04, 0], [0, 0.04, 2]), TWICE)  # Distances east of it are simply x.
ARM_M = 0.78  # of a person of 2 m
LIMIT = {"max_missed_reach": 0.1}


def cell_with(*parts, voxel_m=0.1, analysis=None, **setup):
    """The horizon is short, so that no arm comes within it from beyond the cameras' images."""
    analysis = {"horizon": 1.2} | (analysis or {})
    return cell_of([FLOOR, POST, *parts], TELEPHOTO, VOLUME | {"voxel_size": voxel_m}, analysis=analysis, **setup)


def reaching(arm_z=1.26):
    """A person whose chest is 1 m from the post, and whose hand is 0.3 m from it."""
    arm = box([0.3, -0.035, arm_z], [1, 0.035, arm_z + 0.07])
    return person(box([1, -0.2, 0], [1.25, 0.2, 1.7]), TWICE), person(arm, TWICE)


def roof(start_x, end_x):
    return structure(box([start_x, -0.1, 1.5], [end_x, 0.1, 1.52]))


def missed(parts, cameras, requirements=LIMIT, **setup):
    (check,) = api.evaluate(cell_with(*parts, requirements=requirements, **setup), cameras).verdict.checks
    return check


@pytest.mark.parametrize(("voxel_m", "arm_z"), [(0.1, 1.26), (0.2, 1.26), (0.2, 1.31), (0.16, 1.25)])
def test_an_arm_in_plain_view_is_not_missed_wherever_the_voxels_are(voxel_m, arm_z):
    cell = cell_with(*reaching(arm_z), voxel_m=voxel_m, requirements=LIMIT)
    result = api.evaluate(cell, [FROM_ABOVE, FROM_SOUTH])
    (check,) = result.verdict.checks
    assert check.value <= 0.021
    assert (check.passed, check.proved) == (True, False)
    assert check.message.endswith("only on the cell file's people: person")
    assert result.analysis.separation.missed_reach_m > 0.5  # The voxels lose the arm, and the released key says so.


@pytest.mark.parametrize("voxel_m", [0.05, 0.2])
def test_a_hand_under_a_roof_is_missed_by_the_length_that_is_hidden(voxel_m):
    check = missed([*reaching(), roof(0.25, 0.7)], [FROM_ABOVE], voxel_m=voxel_m)
    assert check.value == pytest.approx(0.7 - 0.3, abs=0.025)
    assert check.position[0] == pytest.approx(0.3)


def test_a_hand_that_shows_beyond_a_roof_counts_only_from_the_least_volume():
    parts, cameras = [*reaching(), roof(0.5, 0.7)], [FROM_ABOVE]
    assert missed(parts, cameras).value == pytest.approx(0.4, abs=0.025)
    assert missed(parts, cameras, analysis={"least_volume": 0.0005}).value <= 0.021


def test_the_missed_reach_goes_by_the_overlap_and_by_a_lost_camera():
    parts, cameras = [*reaching(), roof(0.25, 0.7)], [FROM_ABOVE, FROM_SOUTH]
    assert missed(parts, cameras).passed
    lost = missed(parts, cameras, LIMIT | {"cameras_lost": 1})
    assert (lost.worst_case, lost.value) == ("without 'south'", pytest.approx(0.4, abs=0.025))
    assert "holds as planned" in lost.advice[0]
    assert missed(parts, cameras, objective={"overlap": 2}).value == pytest.approx(0.4, abs=0.025)


def test_a_person_in_a_hiding_place_is_reported():
    hall = structure(box([0.2, -0.5, 1.8], [1.5, 0.5, 1.82]))
    assert missed([*reaching(), hall], [FROM_ABOVE]).value == 0


def test_a_search_and_the_tolerances_mind_a_hidden_arm_but_not_one_between_the_voxels():
    def shortfall_m(*parts):
        cell = cell_with(*reaching(), *parts, requirements=LIMIT)
        simulator = api.Simulator(cell)
        views = simulator.objective_renderer.views(simulator.optics([FROM_ABOVE]), simulator.space.layout)
        return requirements_of(cell)[0].shortfall_m(Survey(simulator.space, views))

    assert shortfall_m() == 0
    assert shortfall_m(roof(0.25, 0.7)) > 0.3

    near = camera([0.5, 0, 6], tilt_deg=90)
    cell = cell_of([FLOOR, POST, *reaching()], api.Lens.ideal(240, 240, 50), VOLUME, requirements=LIMIT)
    assert tolerances_of(api.Simulator(cell), [near])["camera"].position_m > 0


def swinging_arm(folder, height, cameras, voxel_m):
    axis = '<origin xyz="0 0 1.3"/><axis xyz="0 0 1"/><limit lower="-1" upper="1" effort="1" velocity="1"/>'
    urdf = robot(
        link("world", '<box size="10 10 0.1"/>', '<origin xyz="0 0 -0.05"/>'),
        link("arm", '<box size="0.8 0.1 0.1"/>', '<origin xyz="0.4 0 0"/>'),
        joint("swing", "world", "arm", "revolute", axis),
    )
    corners = [[1.5, 2.8, 3.2], [-1.5, -2.8, 3.2], [1.5, -2.8, 3.2], [-1.5, 2.8, 3.2]][:cameras]
    path = [{"time": 0, "position": [-1.2, -0.4, 0]}, {"time": 4, "position": [-1.2, 0.4, 0]}]
    return write_cell(
        folder,
        urdf,
        trajectories=write_trajectory(folder, ["swing"], [(0, [-0.3]), (4, [0.3])]),
        people=[{"height": height, "posture": "reaching", "path": path}],
        time_steps=2,
        volume=VOLUME | {"voxel_size": voxel_m},
        camera_models={"m": {"width": 320, "height": 240, "horizontal_fov_deg": 90, "measures_depth": True}},
        cameras=[
            {"name": f"c{n}", "model": "m", "position": at, "look_at": [0, 0, 0.6]} for n, at in enumerate(corners)
        ],
        requirements=LIMIT,
    )


@pytest.mark.slow
def test_the_height_the_voxels_and_a_further_camera_hardly_move_the_missed_reach(tmp_path):
    variants = [(1.8, 4, 0.16), (1.85, 4, 0.16), (1.8, 3, 0.16), (1.8, 4, 0.1)]
    results = [api.evaluate(api.load_cell(swinging_arm(tmp_path, *each))) for each in variants]
    values = [result.verdict.checks[0].value for result in results]
    assert max(values) < 0.04
    assert values[0] == values[-1]
    assert results[0].analysis.separation.unseen_reach_m < 0.1  # It is an open cell.


def tunnel(z=1.2, turn_deg=0, length=0.4, side=0.16):
    """It points at the post from 0.3 m away. It is too small to hide a person."""
    pose = poses([[0, 0, 0]], Rotation.from_euler("z", [[turn_deg]], degrees=True))
    half, end_x = side / 2, 0.3 + length
    corners = [
        ([0.3, -half, z + half], [end_x, half, z + half + 0.01]),
        ([0.3, -half, 0], [end_x, half, z - half]),
        ([0.3, half, 0], [end_x, half + 0.01, z + half]),
        ([0.3, -half - 0.01, 0], [end_x, -half, z + half]),
    ]
    return [structure(box(*each), pose) for each in corners]


def unseen(parts, cameras=(FROM_ABOVE,), least_volume=1e-5, **setup):
    cell = cell_with(*parts, analysis={"least_volume": least_volume}, **setup)
    return api.evaluate(cell, cameras).analysis.separation


@pytest.mark.parametrize(("z", "turn_deg"), [(1.2, 0), (0.7, 35), (1.5, -70), (0.5, 180)])
def test_anybody_reaches_the_length_of_a_tunnel_unseen_at_any_height_and_angle(z, turn_deg):
    separation = unseen(tunnel(z, turn_deg))
    assert 0.38 <= separation.unseen_reach_m <= 0.48  # The fingertips may show by the hand's radius.
    reach = separation.worst_unseen_reach
    hand = Rotation.from_euler("z", -turn_deg, degrees=True).apply(reach.position)
    assert hand == pytest.approx([0.3, 0, z], abs=0.08)
    assert reach.seen_m - reach.true_m == separation.unseen_reach_m


def test_an_arm_that_shows_too_little_beyond_a_tunnel_is_unseen_too():
    assert unseen(tunnel(), least_volume=0.005).unseen_reach_m == pytest.approx(0.7, abs=0.04)


def test_no_reach_is_longer_than_an_arm():
    assert unseen(tunnel(length=0.88)).unseen_reach_m == pytest.approx(ARM_M - 0.02, abs=0.03)


def test_nobody_reaches_unseen_where_no_arm_can_hide_or_get_to():
    assert (unseen([]).unseen_reach_m, unseen([]).worst_unseen_reach) == (0, None)
    assert unseen(tunnel(side=0.05)).unseen_reach_m == 0
    assert unseen(tunnel(z=2.8)).unseen_reach_m == 0
    fenced = {"regions": [{"box": {"min": [-1.9, -1.9, 0], "max": [1.9, 1.9, 0.5]}, "weight": 0}]}
    assert unseen(tunnel(), objective=fenced).unseen_reach_m == 0


def test_a_platform_brings_a_high_tunnel_within_reach():
    platform = structure(box([0.75, -0.5, 0], [1.6, 0.5, 0.5]))
    assert unseen(tunnel(z=2)).unseen_reach_m < 0.3
    assert unseen([*tunnel(z=2), platform]).unseen_reach_m > 0.38


def test_the_unseen_reach_goes_by_the_overlap_but_not_by_the_voxels():
    parts, cameras = [roof(0.3, 0.7)], [FROM_ABOVE, FROM_SOUTH]
    assert unseen(parts, cameras).unseen_reach_m == 0
    values = {unseen(parts, cameras, objective={"overlap": 2}, voxel_m=size).unseen_reach_m for size in (0.1, 0.2)}
    assert len(values) == 1
    assert values.pop() > 0.38


def test_an_arm_hides_under_the_robot_itself_when_that_is_there():
    boom = named("boom", box([0, -0.1, 1.9], [0.6, 0.1, 2]), poses([[-0.65, 0, -1.9], [0, 0, 0]]))
    reach = unseen([boom]).worst_unseen_reach
    assert reach.time_s == 1
    assert reach.missed_m > 0.4


def test_a_reach_over_the_limit_is_a_warning_and_no_fail():
    bystander = person(box([0, 0.8, 0], [0.3, 1.1, 1.7]), TWICE)
    for limit_m, warns in ((0.1, True), (0.9, False)):
        result = api.evaluate(cell_with(*tunnel(), bystander, requirements={"max_missed_reach": limit_m}), [FROM_ABOVE])
        assert result.verdict.passed
        assert any("somebody can reach" in warning for warning in result.analysis.warnings) == warns


def test_the_search_finds_at_least_what_a_person_of_the_cell_file_does():
    result = api.evaluate(cell_with(*reaching(), roof(0.25, 0.7), requirements=LIMIT), [FROM_ABOVE])
    assert result.analysis.separation.unseen_reach_m >= result.verdict.checks[0].value
