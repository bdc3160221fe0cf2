"""Read joint motion from a table. Every column is used, named in a note, or refused."""

import re
from collections.abc import Collection, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.motion import TrajectoryConfig
from camera_placement.errors import InputError, unknown
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.motion.log_clock import logged_track, refuse_steps_for_times, warn_of_a_leap
from camera_placement.formats.motion.recording import Column, Recording
from camera_placement.formats.tables.headings import COUNTER_WORDS, Heading, parse_heading
from camera_placement.formats.tables.joint_columns import (
    columns_named_as_joints,
    external_axes,
    numbered_axes,
    warn_of_crossed_names,
    yaskawa_axes,
)
from camera_placement.formats.tables.table import Table
from camera_placement.formats.tables.time_column import (
    Clock,
    Times,
    clock_around,
    find_time_column,
    holds_times_of_day,
    is_about_time,
    read_times,
    refuse_possible_time,
)
from camera_placement.scene.trajectory import Trajectory

# With more unused columns than this, a run such as q1, q2, q3 is named by its ends.
_MOST_LISTED_SINGLY = 16
_POSITION_OF_SOMETHING = re.compile(r"(?:.*?joint_states?/|/)?(.+)[/._ ]pos(?:ition)?", re.IGNORECASE)


def read_table(
    text: str, path: Path, entry: TrajectoryConfig, known_joints: Collection[str], context: ReadContext
) -> Recording:
    """Read a table with a row for each moment. `known_joints` are the URDF's, as the file would name them."""
    table = Table(text, path, context)
    roles = _Roles(table, entry, known_joints, context)
    clock = roles.clock

    of_numbers = [*roles.joints.values(), *(filter(None, [clock.fraction]) if clock else [])]
    if clock and not holds_times_of_day(table, clock.main):
        of_numbers.append(clock.main)
    indices = sorted({heading.column for heading in of_numbers})
    lines, values = table.numbers(indices)
    numbers = dict(zip(indices, values.T, strict=True))

    times = read_times(table, clock, lines, numbers, entry.time_unit, context) if clock else None
    if times is not None and len(lines) > 1 and not times.written_s.any():
        times = None
    _note_the_time(table, clock, times, len(lines), context)
    tracks = [_track(path, joint, numbers[heading.column], times, context) for joint, heading in roles.joints.items()]
    _note_unused(table, roles.unused(), context)
    return Recording(
        tracks,
        is_log=True,
        is_timed=times is not None,
        seconds_are_assumed=times is not None and times.unit_is_assumed,
        columns={joint: Column(table.label(heading.column), heading.unit) for joint, heading in roles.joints.items()},
    )


class _Roles:
    """Decides what each column is. What the user says comes first, then joints' names, the time, and axes' numbers.

    Attributes:
        joints: The column of each joint.
        clock: The columns of the time, if there are any.
    """

    def __init__(
        self, table: Table, entry: TrajectoryConfig, known_joints: Collection[str], context: ReadContext
    ) -> None:
        self._table = table
        self._entry = entry
        self._headings = [parse_heading(column, text, known_joints) for column, text in enumerate(table.headings)]
        self.joints: dict[str, Heading] = {}
        self.clock: Clock | None = None

        if entry.columns:
            self.joints = dict(zip(entry.joints, map(self._column_called, entry.columns), strict=True))
        if entry.time_column is not None:
            self._take_clock(self._column_called(entry.time_column))

        has_names = any(text in known_joints or not (text.isdigit() or not text) for text in table.headings)
        if entry.columns:
            self._find_clock()
        elif has_names:
            self._go_by_headings(known_joints, context)
        else:
            self._go_by_order()
        if not self.joints:
            raise InputError(f"{table.path}: has no columns of joint positions under the headings {table.headings[:8]}")
        if self.clock is None:
            refuse_possible_time(table, [each for each in self._free() if each not in external_axes(self._free())])

    def unused(self) -> list[Heading]:
        """Return the columns that have no role, apart from any that the user has left out by name."""
        taken = [*self.joints.values(), *(self.clock.headings if self.clock else [])]
        ignored = self._entry.ignore_joints
        return [heading for heading in self._headings if heading not in taken and not heading.is_called(ignored)]

    def _free(self) -> list[Heading]:
        return [heading for heading in self.unused() if not self._table.is_text(heading.column)]

    def _column_called(self, name: str) -> Heading:
        found = [heading for heading in self._headings if heading.text == name]
        found = found or [heading for heading in self._headings if heading.name == name]
        if len(found) > 1:
            raise InputError(f"{self._table.path}: has {len(found)} columns named '{name}'")
        if not found:
            raise InputError(f"{self._table.path}: {unknown('column', name, filter(None, self._table.headings))}")
        return found[0]

    def _take_clock(self, main: Heading) -> None:
        self.clock = clock_around(self._table, main, [heading for heading in self.unused() if heading != main])

    def _find_clock(self, apart_from: Collection[Heading] = ()) -> None:
        if self.clock is not None:
            return
        axes = yaskawa_axes(self._headings)
        # A column of words that is headed "time" is a candidate too, so that it is refused for what it holds.
        candidates = [each for each in self.unused() if each in self._free() or each.name.lower() == "time"]
        main = find_time_column(self._table, [each for each in candidates if each not in (*axes, *apart_from)])
        if main is not None:
            self._take_clock(main)

    def _go_by_order(self) -> None:
        """With no names above them, the columns are the `joints` in order, after the time if there is one more."""
        is_numbered = any(self._table.headings)
        columns = [heading for heading in self._free() if heading.text or not is_numbered]
        starts_with_time = bool(columns) and holds_times_of_day(self._table, columns[0])
        if self.clock is None and (starts_with_time or len(columns) == len(self._entry.joints) + 1 > 1):
            self._take_clock(columns.pop(0))
        self._take_in_order(self._entry.joints, columns, "has no headings")

    def _go_by_headings(self, known_joints: Collection[str], context: ReadContext) -> None:
        wanted = self._entry.joints
        # A joint's column stays its own even if it holds no numbers, so that it is refused for what it holds.
        named = columns_named_as_joints(self._table.path, self.unused(), known_joints)
        self._find_clock(apart_from=named.values())
        if not wanted:
            self.joints = {joint: each for joint, each in named.items() if joint not in self._entry.ignore_joints}
            self._take_possible_joints(known_joints)
            return

        missing = [joint for joint in wanted if joint not in named and joint not in self._entry.ignore_joints]
        axes = numbered_axes(self._table.path, self._free()) if missing else []
        if not axes:
            self.joints = {joint: named[joint] for joint in wanted if joint in named}
            if missing:
                reason = unknown("column", missing[0], filter(None, self._table.headings))
                raise InputError(f"{self._table.path}: joints: {reason}; name each joint's column under `columns`")
            return

        # Some of the numbered columns may look like joints' names, as joint_1 does in a run from joint_0.
        self.joints = {joint: named[joint] for joint in wanted if joint in named and named[joint] not in axes}
        numbered = [joint for joint in wanted if joint not in self.joints]
        external = external_axes(self._free())[: max(len(numbered) - len(axes), 0)]
        self._take_in_order(numbered, axes + external, _numbers_its_joints(axes))
        warn_of_crossed_names(self._table.path, self.joints, context)

    def _take_possible_joints(self, known_joints: Collection[str]) -> None:
        """Any other column of numbers may be a misspelt joint, so it goes on to be refused as one."""
        axes = [] if self.joints else numbered_axes(self._table.path, self._free())
        if axes:
            self._take_in_order([], axes, _numbers_its_joints(axes))
        for heading in self._free():
            if columns_named_as_joints(self._table.path, [heading], known_joints):
                continue  # A joint's second column, such as its commanded position.
            position_of = _POSITION_OF_SOMETHING.fullmatch(heading.name)
            name = position_of[1] if position_of else heading.name
            is_counter = all(word in COUNTER_WORDS or word.isdigit() for word in heading.words)
            is_extra = is_counter or heading.is_other_quantity or "/" in heading.name
            if self.clock is not None and is_about_time(self._table, heading):
                continue
            if (position_of or not is_extra) and name not in self._entry.ignore_joints:
                self.joints.setdefault(name, heading)

    def _take_in_order(self, joints: Sequence[str], columns: list[Heading], reason: str) -> None:
        if len(joints) != len(columns):
            raise InputError(
                f"{self._table.path}: {reason}: list the joints of its {len(columns)} columns, in order, under `joints`"
            )
        self.joints |= dict(zip(joints, columns, strict=True))


def _numbers_its_joints(axes: list[Heading]) -> str:
    return f"numbers its joints ('{axes[0].name}' to '{axes[-1].name}')"


def _track(
    path: Path, joint: str, positions: NDArray[np.float64], times: Times | None, context: ReadContext
) -> Trajectory:
    times_s = np.arange(len(positions), dtype=np.float64) if times is None else times.from_start_s
    if np.isnan(positions).any():
        context.note(f"{path.name} has blank or NaN cells, which were bridged")
    given = ~np.isnan(positions) & ~np.isnan(times_s)
    if not given.any():
        raise InputError(f"{path}: has no values for '{joint}'; leave it out with `ignore_joints`")
    if not np.isfinite(positions[given]).all():
        raise InputError(f"{path}: a position of '{joint}' is not finite")
    if times is not None:
        refuse_steps_for_times(path, times.written_s[given], positions[given])
    return logged_track(path, joint, times_s[given], positions[given], context)


def _note_the_time(table: Table, clock: Clock | None, times: Times | None, rows: int, context: ReadContext) -> None:
    name = table.path.name
    if clock is None or times is None:
        lack = "no time column" if clock is None else "no times"
        context.note(f"{name} has {lack}: its {rows:,} rows were spaced 1 s apart")
        return
    labels = " with ".join(table.label(heading.column) for heading in clock.headings)
    unit = f"in {times.unit}" if times.unit else "as a clock shows it"
    duration_s = np.nanmax(times.from_start_s)
    context.note(f"{name}: {labels} is the time, {unit}; its {rows:,} rows last {duration_s:g} s from the first")
    warn_of_a_leap(table.path, times.from_start_s[~np.isnan(times.from_start_s)], context)


def _note_unused(table: Table, unused: list[Heading], context: ReadContext) -> None:
    for heading in external_axes(unused):
        if len(set(table.example_numbers(heading.column))) > 1:
            context.warn(
                f"{table.path.name}: the external axis '{heading.text}' moves, and was left out; "
                "add its joint to `joints`, or its heading to `ignore_joints`"
            )

    # A separator at the end of each line makes a column of nothing.
    unused = [heading for heading in unused if heading.text or table.examples(heading.column)]
    labels = [table.label(heading.column) for heading in unused]
    if len(labels) > _MOST_LISTED_SINGLY:
        runs = [list(run) for _, run in groupby(labels, key=lambda label: re.sub(r"\d+", "", label))]
        labels = [f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs]
    if labels:
        context.note(f"{table.path.name}: these columns were not used: {', '.join(labels)}")
