"""Motion that is valid by the letter, and probably not what happened, never passes without a word."""

import re

import numpy as np
import pytest
from support.files import joint, link, robot, write_cell
from support.internals import main
from support.motion import EPOCH_S, played, state, write_bag

from camera_placement.api import InputError, find_warnings, load_cell


def log(heading, rows):
    return heading + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def said(cell):
    return "\n".join([*cell.notes, *find_warnings(cell)])


def arm(name):
    limit = '<axis xyz="0 1 0"/><limit lower="-3" upper="3" velocity="2"/>'
    joints = [joint(f"joint_{n}", f"link_{n - 1}", f"link_{n}", "revolute", limit) for n in (1, 2, 3)]
    return robot(*(link(f"link_{n}") for n in range(4)), *joints).replace('name="test"', f'name="{name}"')


def on_arm(folder, text, name="arm", **options):
    (folder / "log.csv").write_text(text)
    return load_cell(write_cell(folder, arm(name), trajectories=[{"file": "log.csv", **options}], time_steps=2))


@pytest.mark.parametrize("period_ms", [1, 4, 12, 100])
def test_milliseconds_taken_for_seconds(tmp_path, period_ms):
    text = log("time,joint_1", [(ms, ms / 2000) for ms in range(0, 2001, period_ms)])
    assert "time_unit: ms" in said(on_arm(tmp_path, text))
    assert "time_unit" not in said(on_arm(tmp_path, text, time_unit="ms"))


def test_a_joint_far_beyond_its_speed_limit(tmp_path):
    assert "10.0 times its speed limit" in said(on_arm(tmp_path, log("time,joint_1", [(0, 0), (0.1, 2)])))
    assert "speed limit" not in said(on_arm(tmp_path, log("time,joint_1", [(0, 0), (1, 2)])))


@pytest.mark.parametrize("unset_row", [0, 2])
def test_a_zero_stamp_among_epoch_times(tmp_path, unset_row):
    rows = [(0 if row == unset_row else EPOCH_S + row, 0.1 * row) for row in range(5)]
    cell = played(tmp_path, "log.csv", log("stamp,rail", rows))
    assert cell.scene.times_s[-1] == (3 if unset_row == 0 else 4)
    assert "1 stamp(s) at or near 0" in said(cell)


@pytest.mark.parametrize(("heading", "steps_s"), [("time", [0.5] * 4), ("time", [0, 1, 0.5, 2]), ("dt", [1, 2, 3, 4])])
def test_steps_given_for_times(tmp_path, heading, steps_s):
    with pytest.raises(InputError, match="how long each step takes"):
        played(tmp_path, "log.csv", log(f"{heading},rail", zip(steps_s, [0, 0.2, 0.4, 0.6], strict=True)))


def test_degrees_of_an_endless_axis(tmp_path):
    try:
        text = said(played(tmp_path, "log.csv", log("t,spin", [(row, 45 * row) for row in range(25)])))
    except InputError as error:
        text = str(error)
    assert "angle_unit" in text


def test_every_column_of_numbers_is_used_or_named(tmp_path):
    text = log("t,A1,A2,E1,torque", [(0, 0, 0, 0, 5), (1, 1, 1, 700, 6)])
    words = said(played(tmp_path, "log.csv", text, joints=["elbow", "spin"]))
    assert "the external axis 'E1' moves, and was left out" in words
    assert re.search("not used: .*torque", words)


def test_check_says_which_column_became_which_joint(tmp_path, capsys):
    played(tmp_path, "log.csv", log("t,J1 [mm],J2 [deg]", [(0, 0, 0), (1, 500, 90)]), joints=["rail", "elbow"])
    assert main(["check", str(tmp_path / "cell.yaml")]) == 0
    printed = " ".join("".join(capsys.readouterr()).split())
    assert re.search(r"J1.{0,30}rail.{0,12}mm", printed)
    assert re.search(r"J2.{0,30}elbow.{0,12}deg", printed)


def test_two_publishers_for_one_joint(tmp_path):
    driver = [(t, state(EPOCH_S + t, elbow=1 + t / 4)) for t in np.arange(0, 2, 0.02)]
    zeros = [(t, state(EPOCH_S + t, elbow=0)) for t in np.arange(0.01, 2, 0.1)]
    write_bag(tmp_path, {"/joint_states": sorted(driver + zeros, key=lambda each: each[0])})
    assert "two publishers disagree: elbow" in said(played(tmp_path, "bag"))


def test_fanucs_third_axis(tmp_path):
    text = log("t,J1,J2,J3", [(0, 0, 0, 0), (1, 0.1, 0.5, 0.2)])
    joints = ["joint_1", "joint_2", "joint_3"]
    assert "J3 + J2" in said(on_arm(tmp_path, text, "lrmate200id", joints=joints))
    assert "J3 + J2" not in said(on_arm(tmp_path, text, "another_make", joints=joints))
    converted = on_arm(tmp_path, text, "lrmate200id", joints=joints, j23_factor=1)
    assert converted.scene.moving_joints["joint_3"] == pytest.approx([0, 0.7])
    assert "J3 + J2" not in said(converted)


@pytest.mark.parametrize("separator", [";", "\t", ", "])
def test_an_echo_that_was_saved_again_is_not_read_in_the_order_of_its_columns(tmp_path, separator):
    heading = "%time,field.header.seq,field.header.stamp,field.header.frame_id,field.name0,field.position0"
    text = log(heading, [(10**9 * t, t, 10**9 * t, "", "joint_2", 0.1 * t) for t in (1, 2, 3)])
    with pytest.raises(InputError, match="has been changed since"):
        on_arm(tmp_path, text.replace(",", separator), joints=["joint_1"])


@pytest.mark.parametrize("separator", [",", ";"])
def test_an_echo_whose_columns_are_named_is_read_as_a_table(tmp_path, separator):
    heading = "%time,field.header.seq,field.header.stamp,field.header.frame_id,field.name0,field.position0"
    text = log(heading, [(10**9 * (EPOCH_S + t), t, 10**9 * (EPOCH_S + t), "", "other", t / 4) for t in (1, 2, 3)])
    cell = on_arm(tmp_path, text.replace(",", separator), joints=["joint_2"], columns=["field.position0"])
    assert cell.scene.times_s == pytest.approx([0, 2])
    assert cell.scene.moving_joints["joint_2"] == pytest.approx([0.25, 0.75])
