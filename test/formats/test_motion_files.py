"""Trajectories as YAML, CSV and rosbag2, against positions worked out by hand."""

import math
import sqlite3

import numpy as np
import pytest
import yaml
from rosbags.rosbag2 import StoragePlugin
from support.files import joint, link, path_of, robot, scene_of, write_trajectory
from support.motion import ARM, plan, played, state, write_bag

from camera_placement.api import InputError, find_warnings

EXPECTED = {"rail": [0, 0.25, 0.5, 1.25, 2], "elbow": [1, 0.5, 0, -0.75, -1.5]}


def assert_expected(cell, duration_s=2):
    assert cell.scene.times_s[-1] == pytest.approx(duration_s, abs=1e-5)
    assert dict(cell.scene.moving_joints) == {name: pytest.approx(row, abs=1e-5) for name, row in EXPECTED.items()}


CLEAN = "time,rail,elbow\n0,0,1\n1,0.5,0\n2,2,-1.5\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
BOTH = ["rail", "elbow"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (CLEAN, {}),
        (CLEAN.replace("\n", "\r\n").encode("utf-16"), {}),
        (SEMICOLONS, {}),
        ("sep=;\nCycle 7;;\n;;\n" + SEMICOLONS + ";;\n", {}),
        (SEMICOLONS.replace(";", "\t"), {}),
        (SEMICOLONS.replace(";", "  "), {}),
        ("Log of cell 3, morning\n" + CLEAN.replace(",", ", "), {}),
        ("# time rail elbow\n0 0 1\n1 .5 0\n2 2 -15e-1", {}),
        ('"Elbow","TIME","Rail",remark\n1,0,0,go\n0,1,"0,5",\n"-1,5",2,2,stop\n', {}),
        (",t,rail,elbow,rail_vel\n0,0,0,1,9\n1,1,0.5,0,9\n2,2,2,-1.5,9\n", {}),
        ("stamp,rail,elbow\n1700000000.5,0,1\n1700000001.5,0.5,0\n1700000002.5,2,-1.5", {}),
        ("stamp,rail,elbow\n1700000000e9,0,1\n1700000001e9,0.5,0\n1700000002e9,2,-1.5", {}),
        ("sec,nanosec,rail,elbow\n7,0,0,1\n7,1e9,0.5,0\n9,0,2,-1.5", {}),
        ("time,rail,elbow\n2024-01-31T23:59:59Z,0,1\n2024-02-01T00:00:00Z,0.5,0\n2024-02-01T01:00:01+01:00,2,-1.5", {}),
        ("time [ms],rail (mm),elbow_deg\n0,0,57.29578\n1000,500,0\n2000,2000,-85.94367", {}),
        ("time,rail,elbow\nms,mm,deg\n0,0,57.29578\n1000,500,0\n2000,2000,-85.94367", {}),
        ("t,rail,elbow\n0,0,57.29578\n1,500,0\n2,2000,-85.94367", {"angle_unit": "DEG", "length_unit": "mm"}),
        ("rail,elbow\n0,1\n0.5,0\n2,-1.5\n", {}),
        ("0,0,1\n1,0.5,0\n2,2,-1.5\n", {"joints": BOTH}),
        (
            "timestamp target_q_0 actual_q_1 actual_q_0 actual_qd_0\n50 7 1 0 7\n51 7 0 .5 7\n52 7 -1.5 2 7",
            {"joints": BOTH},
        ),
        ("Zeit,A,B,C\n0,1,0,7\n1,0,0.5,7\n2,-1.5,2,7", {"joints": BOTH, "columns": ["B", "A"], "time_column": "Zeit"}),
        ("t,rail,elbow,temperature\n0,0,1,7\n1,0.5,0,7\n2,2,-1.5,7", {"ignore_joints": ["temperature"]}),
        (
            "__time,/joint_states/rail/position,/joint_states/rail/effort,/joint_states/elbow/position,/imu/x\n"
            "10,0,7,1,\n10.3,,,,4\n11,0.5,7,,\n11,,,0,\n12,2,7,-1.5,\n",
            {},
        ),
    ],
)
def test_a_table_in_any_dress_gives_the_same_motion(tmp_path, text, options):
    assert_expected(played(tmp_path, "log.csv", text, **options))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,rail,elbo\n0,0,1\n", {}, "unknown joint 'elbo'; did you mean 'elbow'"),
        ("time,elbow\n0,0\n1,90\n", {}, "set `angle_unit: deg`"),
        ("time,spin\n0,0\n1,90\n", {}, "set `angle_unit: deg`"),
        ("time,rail\n0,0\n1,900\n", {}, "set `length_unit: mm`"),
        ("time,elbow [deg]\n0,0\n", {"angle_unit": "rad"}, "heading of 'elbow' says deg"),
        ("time,elbow [turns]\n0,0\n", {}, "unknown unit 'turns'"),
        ("timestamp actual_q_0 actual_q_1\n0 0 0\n", {}, "2 columns, in order, under `joints`"),
        (CLEAN[:-6], {}, "log.csv:4: has 2 values for 3 columns"),
        (CLEAN.replace("0.5", "0,5"), {}, "log.csv:3: has 4 values for 3 columns"),
        (CLEAN.replace("0.5", "#REF!"), {}, "log.csv:3: '#REF!' in column 'rail' is not a number"),
        ("time,rail,elbow\n0,x,x\n1,0.5,0\n2,2,-1.5\n", {}, "log.csv:2: 'x' in column 'rail' is not a number"),
        (CLEAN + "1.5,0,0\n", {}, "log.csv:5: its time is before"),
        ("time;rail\n0;0,5\n1.000;1\n", {}, "log.csv:3: '1.000' may hold a thousands separator"),
        ('time,rail\n0,0\n"1,500",1\n', {}, "log.csv:3: '1,500' may hold a thousands separator"),
        (CLEAN.replace("0,0,1", "#DIV/0!,0,1"), {}, "log.csv:2: '#DIV/0!' in column 'time'"),
        ("time,rail,rail\n0,0,1\n", {}, "two columns for 'rail'"),
        ("time,rail\n", {}, "no rows of numbers"),
        (CLEAN, {"window": [5, 6]}, "window: begins at 5 s, and the file ends 2 s"),
        (CLEAN, {"topic": "/a"}, "topic: is only for rosbag2"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        played(tmp_path, "log.csv", text, **options)


POINTS = [{"positions": [e, r], "time_from_start": t} for t, r, e in ((0, 0, 1), (1, 0.5, 0), (2, 2, -1.5))]
PLAN = {"joint_names": ["elbow", "rail"], "points": POINTS}
STATES = [
    {"header": {"stamp": {"sec": 90 + p["time_from_start"]}}, "name": PLAN["joint_names"], "position": p["positions"]}
    for p in POINTS
]


@pytest.mark.parametrize(
    "text",
    [
        yaml.safe_dump(PLAN) + "---\n",
        yaml.safe_dump({"joint_trajectory": PLAN, "multi_dof_joint_trajectory": {"points": []}}),
        yaml.safe_dump({"trajectory": [{"joint_trajectory": PLAN}]}),
        yaml.safe_dump(PLAN | {"points": [p | {"velocities": [math.nan] * 2, "effort": [math.nan]} for p in POINTS]}),
        yaml.safe_dump(PLAN | {"points": [p | {"time_from_start": {"secs": 0, "nsecs": 0}} for p in POINTS]}),
        yaml.safe_dump_all(STATES) + "---\n",
    ],
)
def test_yaml_messages_give_the_same_motion(tmp_path, text):
    assert_expected(played(tmp_path, "plan.yml", text))


def test_an_echo_that_was_cut_names_the_flag(tmp_path):
    with pytest.raises(InputError, match="--full-length"):
        played(tmp_path, "plan.yaml", yaml.safe_dump(PLAN | {"points": [*POINTS, "..."]}))


def test_a_continuous_joint_wraps_in_a_log_but_not_in_a_plan(tmp_path):
    log = "time,spin\n0,3\n1,-3\n"
    assert played(tmp_path, "a.csv", log, 3).scene.moving_joints["spin"][1] == pytest.approx(math.pi)
    assert played(tmp_path, "a.csv", log, 3, wrapped=False).scene.moving_joints["spin"][1] == 0
    write_trajectory(tmp_path, ["spin"], [(0, [3]), (1, [-3])])
    plan = played(tmp_path, "motion.yaml", steps=3)
    assert plan.scene.moving_joints["spin"][1] == 0
    assert "wrapped: true" in find_warnings(plan)[0]


def test_a_window_keeps_the_curve_and_a_delay_holds_its_start(tmp_path):
    write_trajectory(tmp_path, ["rail"], [(0, [0], [0]), (4, [1], [0.75])])
    scene = played(tmp_path, "motion.yaml", steps=4, window=[1, 3], delay=1).scene
    assert scene.times_s == pytest.approx([0, 1, 2, 3])
    assert scene.moving_joints["rail"] == pytest.approx(np.array([1, 1, 2, 3]) ** 3 / 64)


def test_one_file_plays_on_two_robots(tmp_path):
    rails = [joint(f"{side}_slide", "base", side, "prismatic") for side in ("left", "right")]
    urdf = robot(*map(link, ("base", "left", "right")), *rails)
    (entry,) = write_trajectory(tmp_path, ["slide"], [(0, [0]), (1, [1])])
    motion = [entry | {"prefix": "left_"}, entry | {"prefix": "right_", "delay": 1}]
    scene = scene_of(tmp_path, urdf, trajectories=motion, time_steps=3)
    assert [path_of(scene, side)[:, 0].tolist() for side in ("left", "right")] == [[0, 1, 1], [0, 0, 1]]
    with pytest.raises(InputError, match="'left_slide' is already moved"):
        scene_of(tmp_path, urdf, trajectories=[motion[0]] * 2)


def test_steps_spaced_by_motion_find_a_brief_move_in_a_long_noisy_log(tmp_path):
    times_s = np.arange(0, 600, 0.05)
    rail = np.interp(times_s, [400, 402], [0, 2]) + np.random.default_rng(0).normal(0, 1e-4, len(times_s))
    np.savetxt(tmp_path / "log.csv", np.column_stack([times_s, rail]), header="time rail")
    scene = scene_of(tmp_path, ARM, trajectories=[{"file": "log.csv"}], time_steps=9, step_spacing="motion")
    assert path_of(scene, "cart")[:, 0] == pytest.approx(np.linspace(0, 2, 9), abs=0.005)
    assert scene.times_s[[0, -1]] == pytest.approx(times_s[[0, -1]])


def test_random_poses_fill_the_limits_and_leave_other_joints_alone(tmp_path):
    def drawn(held=None, **options):
        return scene_of(tmp_path, ARM, {"joint_positions": held}, random_poses=options, time_steps=8).moving_joints

    poses = drawn()
    assert sorted((poses["rail"] + 1) // 0.5) == sorted((poses["spin"] + math.pi) // (math.pi / 4)) == list(range(8))
    assert poses["elbow"].tolist() == drawn()["elbow"].tolist() != drawn(seed=1)["elbow"].tolist()
    assert set(drawn({"rail": 1})) == {"elbow", "spin"}
    assert sorted(drawn(joints=["elbow"], limits={"elbow": [0, 0.8]})["elbow"] // 0.1) == list(range(8))
    with pytest.raises(InputError, match="random_poses: joint 'slide' has no limits"):
        scene_of(tmp_path, random_poses={})


def states(stamps_s):
    """Two drivers, each with one joint, recorded at half speed."""
    rows = zip((0, 2, 4), stamps_s, (0, 0.5, 2), (1, 0, -1.5), strict=True)
    return [(at, content) for at, s, r, e in rows for content in (state(s, rail=r), state(s, elbow=e))]


@pytest.mark.parametrize(("storage", "file"), [(StoragePlugin.MCAP, "bag.mcap"), (StoragePlugin.SQLITE3, "bag.db3")])
def test_a_bag_of_partial_joint_states(tmp_path, storage, file):
    bag = write_bag(tmp_path, {"/joint_states": states([50, 51, 52]), "/plan": [(0, plan((0, 1)))]}, storage)
    for name in ("bag", "bag/metadata.yaml", f"bag/{file}"):
        assert_expected(played(tmp_path, name))
    (bag / file).write_bytes((bag / file).read_bytes()[:-4500] or b"x")
    with pytest.raises(InputError, match=r"not a readable rosbag2|cut off"):
        played(tmp_path, "bag")


@pytest.mark.parametrize("stamps_s", [[0, 0, 0], [5, 1_700_000_000, 7]])
def test_stamps_that_are_no_clock_give_way_to_the_times_of_recording(tmp_path, stamps_s):
    write_bag(tmp_path, {"/arm/joint_states": states(stamps_s)})
    assert_expected(played(tmp_path, "bag"), duration_s=4)


def test_a_bags_hash_follows_the_messages_that_are_read(tmp_path):
    digests = []
    for index, (stamps_s, others) in enumerate(
        [([1, 2, 3], {}), ([1, 2, 3], {"/plan": [(0, plan((0, 1)))]}), ([1, 2, 4], {})]
    ):
        (folder := tmp_path / str(index)).mkdir()
        write_bag(folder, {"/joint_states": states(stamps_s), **others})
        digests += [each.sha256 for each in played(folder, "bag").inputs if each.name == "bag"]
    assert digests[0] == digests[1] != digests[2]


def test_an_old_bag_without_type_definitions(tmp_path):
    database = sqlite3.connect(write_bag(tmp_path, {"/joint_states": states([50, 51, 52])}) / "bag.db3")
    database.executescript("DROP TABLE message_definitions; DROP TABLE schema; DROP TABLE metadata;")
    database.close()
    assert_expected(played(tmp_path, "bag"))


def test_a_later_plan_in_a_bag_takes_over(tmp_path):
    plans = [(0, plan((0, 0), (4, 2))), (2, plan((1, 0))), (5, plan((1, 3)))]
    write_bag(tmp_path, {"/a": plans, "/b": plans[:1]})
    scene = played(tmp_path, "bag", steps=7, topic="a").scene
    assert scene.moving_joints["rail"] == pytest.approx([0, 0.5, 1, 0, 0, 0, 3], abs=1e-5)
    with pytest.raises(InputError, match="set `topic` to one of /a, /b"):
        played(tmp_path, "bag")
