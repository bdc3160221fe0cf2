"""Find the columns of a table that give the time, and read them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.units import SECONDS_PER
from camera_placement.errors import InputError, unknown
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.motion.log_clock import EPOCH_SPAN_S, STEPS_ADVICE, with_unset_stamps_mended
from camera_placement.formats.tables.cells import (
    DATE_FORMATS,
    SECONDS_PER_DAY,
    days_since_1970,
    is_date,
    parse_moment,
)
from camera_placement.formats.tables.headings import (
    COUNTER_WORDS,
    STEP_WORDS,
    TIME_WORDS,
    Heading,
    unit_named,
)
from camera_placement.formats.tables.table import Table

# Headings that are plainly the time, best first, as their words run together.
_PLAIN_NAMES = ("timefromstart", "time", "timestamp", "stamp", "headerstamp", "elapsed", "elapsedtime", "simtime")
_FRACTION_UNITS = ("ms", "us", "ns")
_FEWEST_ROWS_THAT_RISE = 3


class Clock(NamedTuple):
    """The columns that give the time.

    Attributes:
        main: The column of numbers, or of times of day.
        fraction: A column of nanoseconds or the like, which add to whole seconds in `main`.
        date: A column of dates, which go with times of day in `main`.
    """

    main: Heading
    fraction: Heading | None = None
    date: Heading | None = None

    @property
    def headings(self) -> list[Heading]:
        """Those of the three that it has."""
        return [heading for heading in (self.date, self.main, self.fraction) if heading is not None]


class Times(NamedTuple):
    """The time of each row.

    Attributes:
        from_start_s: The seconds since the first row, which never fall. NaN for a row whose stamp was unset.
        written_s: The same before the first was subtracted.
        unit: The unit of the file's numbers, or "" for times of day.
        unit_is_assumed: Whether seconds were assumed for want of any sign.
    """

    from_start_s: NDArray[np.float64]
    written_s: NDArray[np.float64]
    unit: str
    unit_is_assumed: bool


def find_time_column(table: Table, candidates: Sequence[Heading]) -> Heading | None:
    """Return the column that is the time, going by its heading or its content. None if there is no sign of one.

    Args:
        table: The table.
        candidates: Its columns that are not text, not joints, and not left out by the user.
    """
    steps = [heading for heading in candidates if _names_a_step(heading)]
    others = [heading for heading in candidates if heading not in steps]
    for name in _PLAIN_NAMES:
        plain = [heading for heading in others if "".join(heading.words) == name]
        if plain:
            return max(plain, key=lambda heading: _clock_unit(heading) not in _FRACTION_UNITS)

    # A heading's word or unit is weaker evidence, so the column must rise too.
    rising = [heading for heading in others if is_about_time(table, heading) and _rises(table, heading)]
    wholes = [each for each in rising if not any(_is_fraction_of(table, each, other) for other in rising)]
    if len(wholes) > 1:
        wholes = [heading for heading in wholes if heading.words == ("t",)] or wholes
    if len(wholes) == 1:
        return wholes[0]
    if wholes:
        labels = ", ".join(table.label(heading.column) for heading in wholes)
        raise InputError(f"{table.path}: several columns could be the time ({labels}); name one as `time_column`")

    for heading in others:
        if heading.words == ("t",) or (heading.words and set(heading.words) <= TIME_WORDS):
            return heading  # Its times fall, and reading them says where.
    for heading in candidates:
        if heading in steps or is_about_time(table, heading):
            raise InputError(
                f"{table.path}: no column is plainly the time, and '{heading.text}' may not be; {STEPS_ADVICE}. "
                "Else name it as `time_column`, or leave it out with `ignore_joints`"
            )
    return None


def refuse_possible_time(table: Table, unused: Sequence[Heading]) -> None:
    """For a table in which no time was found: refuse an unused column that rises like one."""
    for heading in unused:
        numbers = table.example_numbers(heading.column)
        is_counter = not heading.words or not COUNTER_WORDS.isdisjoint(heading.words)
        if is_counter or heading.is_other_quantity or len(numbers) < _FEWEST_ROWS_THAT_RISE:
            continue
        if np.all(np.diff(numbers) > 0):
            raise InputError(
                f"{table.path}: no column is plainly the time; if '{heading.text}' is, name it as `time_column`, "
                "and else leave it out with `ignore_joints`"
            )


def clock_around(table: Table, main: Heading, others: Sequence[Heading]) -> Clock:
    """Add to the time's column any of `others` that holds its date, or the rest of its second."""
    fractions = [heading for heading in others if _is_fraction_of(table, heading, main)]
    dates = []
    if holds_times_of_day(table, main):
        dates = [each for each in others if any(map(is_date, table.examples(each.column)[:1]))]
    return Clock(main, next(iter(fractions), None), next(iter(dates), None))


def holds_times_of_day(table: Table, heading: Heading) -> bool:
    """Tell whether a column holds times as a clock shows them, and not plain numbers."""
    return any(parse_moment(cell) for cell in table.examples(heading.column)[:3])


def read_times(
    table: Table,
    clock: Clock,
    lines: NDArray[np.int64],
    numbers: dict[int, NDArray[np.float64]],
    chosen_unit: str | None,
    context: ReadContext,
) -> Times:
    """Work out the time of each row.

    Args:
        table: The table.
        clock: Its columns that give the time.
        lines: The line number of each row.
        numbers: By column, the content of those of the clock's columns that hold plain numbers.
        chosen_unit: The cell file's `time_unit`.
        context: Takes the notes.
    """
    unit = ""
    unit_is_assumed = False
    if clock.main.column in numbers:
        written = numbers[clock.main.column]
        unit = chosen_unit or _stated_unit(table, clock) or _epoch_unit(written)
        unit_is_assumed = not unit
        unit = unit or "s"
        written_s = written * SECONDS_PER[unit]
    else:
        written_s = _times_of_day_s(table, clock, context)
    if clock.fraction is not None:
        written_s = written_s + numbers[clock.fraction.column] * SECONDS_PER[_clock_unit(clock.fraction)]
    if not np.isfinite(written_s).all():
        raise InputError(f"{table.path}:{lines[np.isfinite(written_s).argmin()]}: its time is blank, or not finite")

    written_s = with_unset_stamps_mended(table.path, written_s, context)
    falls = np.diff(written_s) < 0
    if falls.any():
        line = lines[falls.argmax() + 1]
        raise InputError(f"{table.path}:{line}: its time is before that of the row above; {STEPS_ADVICE}")
    return Times(written_s - np.nanmin(written_s), written_s, unit, unit_is_assumed)


def _clock_unit(heading: Heading) -> str:
    """Return the unit of time that a heading states or ends in, as 'nanosec' or 'TimeMs' do. Else ""."""
    last_word = unit_named(heading.words[-1]) if heading.words else ""
    unit = heading.unit or last_word
    # A lone S is an axis.
    return unit if unit in SECONDS_PER and heading.text.lower() != "s" else ""


def _without_unit(heading: Heading) -> tuple[str, ...]:
    return heading.words if heading.unit or not _clock_unit(heading) else heading.words[:-1]


def _names_a_step(heading: Heading) -> bool:
    """Tell whether a heading speaks of how long each step takes. "Step" or "cycle" alone only counts something."""
    if heading.words in (("step",), ("cycle",)) and not _clock_unit(heading):
        return False
    return not STEP_WORDS.isdisjoint(heading.words) and COUNTER_WORDS.intersection(heading.words) <= {"step"}


def is_about_time(table: Table, heading: Heading) -> bool:
    has_time_word = any(word in TIME_WORDS or word.endswith(("time", "stamp", "zeit")) for word in heading.words)
    is_one_letter = _without_unit(heading) in (("t",), ("ts",))
    return has_time_word or is_one_letter or bool(_clock_unit(heading)) or holds_times_of_day(table, heading)


def _rises(table: Table, heading: Heading) -> bool:
    """Tell whether a column never falls. Unset stamps are passed over."""
    numbers = table.example_numbers(heading.column)
    return bool(np.all(np.diff(numbers[numbers != 0]) >= 0))


def _is_fraction_of(table: Table, part: Heading, whole: Heading) -> bool:
    """Tell whether `part` holds less than a second, and `whole` the whole seconds of the same name."""
    unit = _clock_unit(part)
    if unit not in _FRACTION_UNITS or _clock_unit(whole) not in ("s", ""):
        return False
    if _without_unit(part) not in (_without_unit(whole), ()):
        return False
    fractions_s = table.example_numbers(part.column) * SECONDS_PER[unit]
    # Rounding can leave a full second of nanoseconds. A full second in any other unit is a second clock.
    most_s = 1 + 1e-10 if unit == "ns" else 1 - 1e-7
    has_decimals = np.any(table.example_numbers(whole.column) % 1)
    return bool(np.all(fractions_s <= most_s)) and not has_decimals


def _stated_unit(table: Table, clock: Clock) -> str:
    stated = clock.main.unit
    if stated and stated not in SECONDS_PER:
        raise InputError(f"{table.path}: {unknown('time unit', stated, SECONDS_PER)}; set `time_unit`")
    return "s" if clock.fraction is not None else _clock_unit(clock.main)


def _epoch_unit(written: NDArray[np.float64]) -> str:
    """Return the unit in which some numbers are times since 1970, or "" if there is none."""
    latest = np.nan_to_num(written).max()
    typical = np.median(written[written > latest / 100]) if latest > 0 else 0
    for unit, unit_s in SECONDS_PER.items():
        # A clock that counts from 0 can pass through such numbers, but it does not stay near them.
        if EPOCH_SPAN_S[0] <= typical * unit_s < EPOCH_SPAN_S[1] and typical > 0.99 * latest:
            return unit
    return ""


def _times_of_day_s(table: Table, clock: Clock, context: ReadContext) -> NDArray[np.float64]:
    """Read times such as 10:15:02.5, with the dates that stand before them or in a column of their own."""
    dates = []
    times_of_day_s = []
    for line, cells in table.rows():
        cell = cells[clock.main.column]
        moment = parse_moment(cell)
        if moment is None:
            raise InputError(f"{table.path}:{line}: '{cell[:40]}' is not a time such as 2024-01-31 10:15:02.5")
        dates.append(moment.date or (cells[clock.date.column] if clock.date else ""))
        times_of_day_s.append(moment.time_of_day_s)

    if any(dates):
        days = _days(table, dates)
    else:
        passes_midnight = np.diff(times_of_day_s, prepend=0) < -0.9 * SECONDS_PER_DAY
        if passes_midnight.any():
            context.note(f"{table.path.name}: its times of day were taken to pass midnight")
        days = np.cumsum(passes_midnight)
    return days * SECONDS_PER_DAY + np.array(times_of_day_s)


def _days(table: Table, dates: list[str]) -> NDArray[np.int64]:
    """Number some dates. Where 01/02 could be read both ways, the reading with the shorter log holds."""
    distinct = list(dict.fromkeys(dates))
    readings = []
    for date_format in DATE_FORMATS:
        if days_since_1970(distinct[0], date_format) is None:
            continue
        days = [day for date in distinct if (day := days_since_1970(date, date_format)) is not None]
        if len(days) == len(distinct):
            readings.append(days)
    if not readings and len(distinct) == 1:
        readings.append([0])  # A date that never changes need not be understood.
    if not readings:
        shown = ", ".join(f"'{date}'" for date in distinct[:3])
        raise InputError(f"{table.path}: its dates ({shown}) are not understood; write them as 2024-01-31")
    shortest = min(readings, key=lambda days: max(days) - min(days))
    day_of = dict(zip(distinct, shortest, strict=True))
    return np.array([day_of[date] for date in dates])
