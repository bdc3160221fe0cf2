"""What one cell of a table holds: a number, a time of day, a date, or nothing."""

import math
import re
from datetime import datetime
from typing import NamedTuple

SECONDS_PER_DAY = 86_400

_BLANKS = {"", "nan", "-nan", ".nan", "na", "n/a", "#n/a", "null", "none"}
_MOMENT = re.compile(
    r"""
    (?:(?P<date>[^:;|\t]{0,24}\d[^:;|\t]{0,6}?),?[T _-])??
    (?P<hours>\d{1,6}):(?P<minutes>\d\d):(?P<seconds>\d\d)(?:[.,:](?P<fraction>\d+))?
    \ ?(?P<half>[AP]M)?
    \ ?(?:Z|UTC|GMT|(?P<zone_sign>[+-])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?
    """,
    re.VERBOSE | re.IGNORECASE,
)
_MINUTES_AND_SECONDS = re.compile(r"(\d{1,4}):(\d\d[.,]\d+)")  # As a spreadsheet shows a short time.
_DATE = re.compile(r"(?:DT#)?(\d{1,4}([-./])(?:\d\d?|[a-z]{3})\2\d{1,4}|\d{8}|[a-z\d ,.]*[a-z]{3}[a-z\d ,.]*)", re.I)
_DAYS = re.compile(r"(\d{1,5}) days?,?")  # As pandas and Python write a duration.

# Where day and month could be either way round, the caller tries both.
DATE_FORMATS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "DT#%Y-%m-%d"),
    *("%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%d/%m/%y", "%d-%m-%Y", "%d-%m-%y"),
    *("%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y", "%y/%m/%d"),
    *("%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%b %d, %Y", "%B %d, %Y"),
)


class Moment(NamedTuple):
    """A time as a clock shows it.

    Attributes:
        date: The date as it was written, or "".
        time_of_day_s: The seconds from that day's midnight, in UTC if a zone was given.
    """

    date: str
    time_of_day_s: float


def is_blank(cell: str) -> bool:
    """Tell whether a cell is empty, or says that it has no value."""
    return cell.lower() in _BLANKS


def parse_number(cell: str) -> float | None:
    """Return the number in a cell, which may have a decimal comma. None if it holds anything else."""
    if cell.endswith(",") or "_" in cell:
        return None
    try:
        value = float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return None
    return None if math.isnan(value) else value


def parse_moment(cell: str) -> Moment | None:
    """Return the time of day in a cell, with any date before it. None if it holds anything else."""
    if ":" not in cell:
        return None
    if short := _MINUTES_AND_SECONDS.fullmatch(cell):
        return Moment("", int(short[1]) * 60 + float(short[2].replace(",", ".")))
    match = _MOMENT.fullmatch(cell)
    if match is None:
        return None
    date = (match["date"] or "").strip(" ,")
    if date and not _DATE.fullmatch(date):
        return None

    hours = int(match["hours"])
    if match["half"]:
        hours = hours % 12 + (12 if match["half"].upper() == "PM" else 0)
    time_s = hours * 3600 + int(match["minutes"]) * 60 + float(f"{match['seconds']}.{match['fraction'] or 0}")
    if match["zone_sign"]:
        offset_s = int(match["zone_hours"]) * 3600 + int(match["zone_minutes"] or 0) * 60
        time_s += -offset_s if match["zone_sign"] == "+" else offset_s
    if days := _DAYS.fullmatch(date):
        return Moment("", time_s + int(days[1]) * SECONDS_PER_DAY)
    return Moment(date, time_s)


def is_value(cell: str) -> bool:
    """Tell whether a cell holds a number or a time."""
    return parse_number(cell) is not None or parse_moment(cell) is not None


def days_since_1970(date: str, date_format: str) -> int | None:
    """Return the day that a date names in one of `DATE_FORMATS`, or None if it does not fit that format."""
    try:
        return (datetime.strptime(date, date_format) - datetime(1970, 1, 1)).days
    except ValueError:
        return None


def is_date(cell: str) -> bool:
    """Tell whether a cell holds a date alone, and no plain number."""
    return not cell.isdigit() and any(days_since_1970(cell, each) is not None for each in DATE_FORMATS)
