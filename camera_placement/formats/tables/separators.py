"""Find what parts the columns of a table."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from camera_placement.errors import InputError
from camera_placement.formats.tables.cells import is_blank, is_value, parse_number

SPACES = " "
_SPACES_BUT_NOT_IN_DATES = "date time"
_TWO_OR_MORE_SPACES = "  "
# In order of preference. Each of them can be part of the cells of a table that an earlier one parts.
_SEPARATORS = ("\t", ";", "|", ",", SPACES, _SPACES_BUT_NOT_IN_DATES, _TWO_OR_MORE_SPACES)
_PATTERNS = {
    _SPACES_BUT_NOT_IN_DATES: re.compile(r"(?<=\S)\s+(?=\S)(?!\d\d?:\d\d:)"),
    _TWO_OR_MORE_SPACES: re.compile(r"\s{2,}"),
}
_UNIT_IN_BRACKETS = re.compile(r"[\[(].*[\])]")


def split_line(line: str, separator: str) -> list[str]:
    """Return the cells of a line, without quotes or surrounding spaces."""
    if separator in _PATTERNS:
        return [cell.strip('"') for cell in _PATTERNS[separator].split(line.strip())]
    if '"' in line:
        return _split_quoted(line, separator)
    if separator == SPACES:
        return _with_units_joined(line.split()) if "[" in line or "(" in line else line.split()
    return [cell.strip() for cell in line.split(separator)]


def filled_width(cells: Sequence[str]) -> int:
    """Count the cells up to the last one that is not empty."""
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


def find_separator(lines: Sequence[str]) -> str:
    """Choose the separator under which some lines look most like a table.

    Args:
        lines: The first lines of a file, and lines from all the rest of it, without comments.

    Returns:
        The separator, for `split_line`. Of those that fit equally well, the first in order of preference.
    """
    rows_by_separator = {separator: [split_line(line, separator) for line in lines] for separator in _SEPARATORS}
    values_by_separator = {
        separator: [cells for cells in rows if _holds_values(cells, separator)]
        for separator, rows in rows_by_separator.items()
    }
    most_rows = max(map(len, values_by_separator.values()))

    def merit(separator: str) -> tuple[bool, ...]:
        value_rows = values_by_separator[separator]
        if not value_rows or 2 * len(value_rows) < most_rows:
            return (False,)
        is_clean = not any(_hides_numbers(cell) for cell in value_rows[-1] + value_rows[len(value_rows) // 2])
        has_heading = _has_fitting_heading(rows_by_separator[separator], value_rows)
        return True, is_clean and has_heading, has_heading, is_clean

    return max(_SEPARATORS, key=merit)


def _holds_values(cells: list[str], separator: str) -> bool:
    """A table of a single column counts as parted by spaces."""
    return (len(cells) > 1 or separator == SPACES) and any(map(is_value, cells))


def _hides_numbers(cell: str) -> bool:
    """Tell whether a cell is mostly numbers with separators between them, as a wrong separator leaves it."""
    if is_value(cell):
        return False
    pieces = [piece for piece in re.split(r"[\s;|,]+", cell) if piece]
    numbers = sum(parse_number(piece) is not None for piece in pieces)
    return 2 * numbers > len(pieces)


def _has_fitting_heading(rows: list[list[str]], value_rows: list[list[str]]) -> bool:
    """Tell whether a row of words has as many cells as the rows of values."""
    width = Counter(map(len, value_rows)).most_common(1)[0][0]
    least_width = max(filled_width(cells) for cells in value_rows if len(cells) == width)
    for cells in rows:
        is_words = not any(map(is_value, cells)) and not all(map(is_blank, cells))
        if is_words and len(cells) >= least_width and filled_width(cells) <= width:
            return width > 1 or not re.search(r"[,;|]", cells[0])
    return False


def _split_quoted(line: str, separator: str) -> list[str]:
    text = line.strip() if separator == SPACES else line
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"is not a table: {error}") from None
    return [cell.strip() for cell in cells]


def _with_units_joined(words: list[str]) -> list[str]:
    """Make one heading of 'time' and '[s]'. A row of units alone stays as it is."""
    cells: list[str] = []
    for word in words:
        if cells and _UNIT_IN_BRACKETS.fullmatch(word) and not _UNIT_IN_BRACKETS.search(cells[-1]):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells
