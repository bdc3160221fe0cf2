"""One motion in every layout reads back the same, and no damage to a file gives anything but an answer or a refusal."""

import shutil
from datetime import datetime, timedelta

import numpy as np
import pytest
import yaml
from rosbags.rosbag2 import CompressionMode, StoragePlugin
from support.motion import EPOCH_S, played, split, state, write_bag

from camera_placement.api import InputError

ROWS = 9
PERIOD_S = 0.25
BOTH = {"joints": ["rail", "elbow"]}
LOST = "A message was lost!!!\n\ttotal count change:1\n\ttotal count: 1---\n"


def motion(seed):
    """Rows of the time, the rail's position and the elbow's."""
    rng = np.random.default_rng(seed)
    positions = 0.5 + np.cumsum(rng.uniform(0.02, 0.2, (ROWS, 2)) * [1, -1], axis=0)
    return [(index * PERIOD_S, *row) for index, row in enumerate(positions.round(4).tolist())]


def table(heading, cells_of, separator=","):
    return lambda rows: heading + "".join(separator.join(map(str, cells_of(*row))) + "\n" for row in rows)


def clock(time_s, layout):
    """It passes midnight, and the end of a month."""
    return (datetime(2024, 1, 31, 23, 59, 59) + timedelta(seconds=time_s)).strftime(layout)


def nanoseconds(time_s):
    return EPOCH_S * 10**9 + round(time_s * 1e9)


def echo(between="---\n", keys=("sec", "nanosec"), flow=False):
    def text(rows):
        messages = [
            {
                "header": {"stamp": dict(zip(keys, split(EPOCH_S + t), strict=True)), "frame_id": ""},
                "name": ["elbow", "rail"],
                "position": [e, r],
                "velocity": [],
            }
            for t, r, e in rows
        ]
        return "".join(yaml.safe_dump(each, sort_keys=False, default_flow_style=flow) + between for each in messages)

    return text


def plan(rows):
    points = [{"positions": [r, e], "time_from_start": t} for t, r, e in rows]
    return yaml.safe_dump({"joint_names": ["rail", "elbow"], "points": [*points, points[-1]]})


def german(*cells):
    return [str(cell).replace(".", ",") for cell in cells]


ROSTOPIC = "%time,field.header.seq,field.header.stamp,field.header.frame_id,field.name0,field.name1,"
TEXTS = {
    "plain": (table("time,rail,elbow\n", lambda *row: row), {}),
    "tabs": (table("time [s]\tstep name\trail\telbow\n", lambda t, r, e: (t, "go to bin 2", r, e), "\t"), {}),
    "mostly text": (table("who,t,mode,rail,ok,elbow\n", lambda t, r, e: ("PLC", t, "AUTO", r, "yes", e)), {}),
    "pandas": (table("0,1,2\n", lambda *row: row), BOTH),
    "split stamp": (table("stamp_sec,stamp_nanosec,rail,elbow\n", lambda t, *q: (*split(EPOCH_S + t), *q)), {}),
    "milliseconds": (table("TimeMs,rail,elbow\n", lambda t, *q: (round(1000 * t), *q)), {}),
    "date and time": (table("time,rail,elbow\n", lambda t, *q: (clock(t, "%Y-%m-%d %H:%M:%S.%f"), *q)), {}),
    "date apart": (
        table("Datum;Uhrzeit;rail;elbow\n", lambda t, *q: (clock(t, "%d.%m.%Y;%H:%M:%S,%f"), *german(*q)), ";"),
        {},
    ),
    "french": (table("Temps (s);rail;elbow\n", german, ";"), {}),
    "p v a": (table("t,p1,v1,a1,p2,v2,a2\n", lambda t, r, e: (t, r, 0.1, 0.2, e, 0.3, 0.4)), BOTH),
    "axis T": (table("Elapsed,S,T\n", lambda *row: row), BOTH | {"columns": ["S", "T"]}),
    "external axis": (
        table("Zeit;A1;E1\n", lambda t, r, e: german(t, np.degrees(e), 1000 * r), ";"),
        {"joints": ["elbow", "rail"], "angle_unit": "deg", "length_unit": "mm"},
    ),
    "echo": (echo(), {}),
    "echo in flow style": (echo(flow=None), {}),
    "echo of ROS 1": (echo(keys=("secs", "nsecs")), {}),
    "echo with losses": (echo("---\n" + LOST), {}),
    "echo --csv": (table("", lambda t, r, e: (*split(EPOCH_S + t), "", "elbow", "rail", e, r, 0.0, 0.0)), {}),
    "rostopic echo -p": (
        table(
            ROSTOPIC + "field.position0,field.position1\n",
            lambda t, r, e: (nanoseconds(t) + 400, 7, nanoseconds(t), "", "elbow", "rail", e, r),
        ),
        {},
    ),
    "plan": (plan, {}),
}
BAGS = [
    (storage, compression)
    for storage in (StoragePlugin.MCAP, StoragePlugin.SQLITE3)
    for compression in (None, CompressionMode.MESSAGE, CompressionMode.FILE)
]


def assert_plays(cell, rows):
    times_s, rail_m, elbow_rad = np.transpose(rows)
    assert cell.scene.times_s == pytest.approx(times_s, abs=1e-5)
    assert cell.scene.moving_joints["rail"] == pytest.approx(rail_m, abs=1e-5)
    assert cell.scene.moving_joints["elbow"] == pytest.approx(elbow_rad, abs=1e-5)


def bag_of(folder, rows, *how):
    return write_bag(folder, {"/joint_states": [(t, state(EPOCH_S + t, rail=r, elbow=e)) for t, r, e in rows]}, *how)


def damaged(data, rng):
    """Cut off, with a byte changed, or with a stretch lost or doubled."""
    start = rng.integers(len(data))
    end = start + rng.integers(1, 12)
    return [
        data[:start],
        data[:start] + rng.bytes(1) + data[start + 1 :],
        data[:start] + data[end:],
        data[:end] + data[start:],
    ][rng.integers(4)]


def outcome(*arguments, **options):
    try:
        cell = played(*arguments, **options)
    except InputError as error:
        return str(error)
    assert all(np.isfinite(values).all() for values in cell.scene.moving_joints.values())
    return cell


@pytest.mark.parametrize("layout", TEXTS)
def test_every_text_is_read_by_its_content(tmp_path, layout):
    write, options = TEXTS[layout]
    for seed in range(3):
        cell = played(tmp_path, "motion.txt", write(motion(seed)), steps=ROWS, **options)
        assert_plays(cell, motion(seed))
        assert [note for note in cell.notes if note.startswith("warning")] == []


@pytest.mark.parametrize(("storage", "compression"), BAGS)
def test_every_bag_is_read_by_its_folder_or_its_file(tmp_path, storage, compression):
    bag = bag_of(tmp_path, motion(0), storage, compression)
    (file,) = (path for path in bag.iterdir() if path.name != "metadata.yaml")
    for name in ("bag", f"bag/{file.name}"):
        assert_plays(played(tmp_path, name, steps=ROWS), motion(0))


def test_a_bag_that_was_never_closed_is_read_with_a_word(tmp_path):
    bag = bag_of(tmp_path, motion(0), StoragePlugin.MCAP)
    (bag / "metadata.yaml").unlink()
    (file,) = bag.iterdir()
    whole = file.read_bytes()
    summary_start = int.from_bytes(whole[-28:-20], "little")
    file.write_bytes(whole[: summary_start - 13])  # without the record that ends the data, too
    cell = played(tmp_path, "bag", steps=ROWS)
    assert_plays(cell, motion(0))
    assert any("closed" in note for note in cell.notes)


@pytest.mark.slow
@pytest.mark.parametrize("layout", TEXTS)
def test_a_damaged_text_is_read_or_refused(tmp_path, layout):
    write, options = TEXTS[layout]
    rng = np.random.default_rng(list(TEXTS).index(layout))
    found = [outcome(tmp_path, "motion.txt", damaged(write(motion(0)).encode(), rng), **options) for _ in range(25)]
    refusals = [each for each in found if isinstance(each, str)]
    assert refusals
    assert [text for text in refusals if "motion.txt" not in text and "trajectories[0]" not in text] == []


@pytest.mark.slow
@pytest.mark.parametrize("layout", [name for name in TEXTS if "echo" not in name and name != "plan"])
def test_a_table_that_is_cut_within_a_row_is_never_read_in_silence(tmp_path, layout):
    write, options = TEXTS[layout]
    text = write(motion(0))
    for end in range(text.rindex("\n", 0, -1) + 2, len(text) - 1):
        found = outcome(tmp_path, "motion.txt", text[:end], **options)
        assert isinstance(found, str) or any("cut off" in note or "blank" in note for note in found.notes), text[:end]


@pytest.mark.slow
@pytest.mark.parametrize(("storage", "compression"), BAGS)
def test_a_damaged_bag_is_read_or_refused(tmp_path, storage, compression):
    rng = np.random.default_rng(0)
    refusals = []
    for _ in range(15):
        shutil.rmtree(tmp_path / "bag", ignore_errors=True)
        file = rng.choice(sorted(bag_of(tmp_path, motion(0), storage, compression).iterdir()))
        file.write_bytes(damaged(file.read_bytes(), rng))
        refusals += [found for found in [outcome(tmp_path, "bag")] if isinstance(found, str)]
    assert refusals
    assert [text for text in refusals if "bag" not in text] == []
