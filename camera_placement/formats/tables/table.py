"""Find the heading and the rows of a table, however a logger or a spreadsheet saved it."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError, blame
from camera_placement.files.limits import MAX_TRAJECTORY_POINTS
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.tables.cells import is_blank, is_value, parse_number
from camera_placement.formats.tables.separators import filled_width, find_separator, split_line

# A table's shape is judged from this many lines at its start, and as many again spread evenly to its end.
_LINES_EXAMINED = 200
# A spreadsheet's #REF! is a broken row, and not a comment.
_COMMENT = re.compile(r"sep=|//|#(?![A-Z/0]+[!?]|N/A|#+[,;\t])")
_UNIT = re.compile(r"|-|[\[(].*[\])]|([mµun]?s|sec|rad|deg|grad|°|[cm]?m|N\.?m?|A|V|°C|%)(/s.{0,2})?", re.IGNORECASE)
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class Row(NamedTuple):
    """A line's number, from 1, and its cells."""

    line: int
    cells: list[str]


class Table:
    """Rows of values under headings.

    Attributes:
        path: The file.
        headings: A heading for each column. They are all empty if the file has none.
    """

    def __init__(self, text: str, path: Path, context: ReadContext) -> None:
        self.path = path
        self._lines = text.split("\n")
        if len(self._lines) > MAX_TRAJECTORY_POINTS + _LINES_EXAMINED:
            count = len(self._lines)
            raise InputError(f"{path}: has {count:,} lines, more than the limit of {MAX_TRAJECTORY_POINTS:,}")

        examined_lines = self._examined_lines()
        with blame(path):
            self._separator = find_separator([self._lines[line - 1] for line in examined_lines])
        rows = [row for line in examined_lines if any((row := self._row(line)).cells)]
        first = self._first_row_of_values(rows)
        self.headings = self._headings(rows[:first], rows[first])
        if not any(self.headings) and self._numbers_are_headings(rows[first:], context):
            self.headings = rows[first].cells
            first += 1
        self._first_line = rows[first].line
        self._examined_rows = [row for row in rows[first:] if row.cells != self.headings]

    def label(self, column: int) -> str:
        """Return what messages call a column."""
        return f"'{self.headings[column]}'" if self.headings[column] else f"column {column + 1}"

    def examples(self, column: int) -> list[str]:
        """Return cells that are not blank, from all over a column, in order."""
        cells = [row.cells[column] for row in self._examined_rows if column < len(row.cells)]
        return [cell for cell in cells if not is_blank(cell)]

    def example_numbers(self, column: int) -> NDArray[np.float64]:
        """Return those of a column's `examples` that are numbers."""
        numbers = map(parse_number, self.examples(column))
        return np.array([number for number in numbers if number is not None and math.isfinite(number)])

    def is_text(self, column: int) -> bool:
        """Tell whether a column holds words and no values. One with a heading and only blanks may hold values."""
        cells = self.examples(column)
        return not any(map(is_value, cells)) and bool(cells or not self.headings[column])

    def rows(self) -> Iterator[Row]:
        """Yield every row of values, with a cell for each heading."""
        width = len(self.headings)
        least_width = filled_width(self.headings) or width
        for line in self._lines_with_content(self._first_line):
            cells = self._row(line).cells
            if not any(cells) or cells == self.headings:  # Logs that were joined repeat their heading.
                continue
            if len(cells) < least_width or any(cells[width:]):
                raise InputError(f"{self.path}:{line}: has {len(cells)} values for {least_width} columns")
            yield Row(line, cells + [""] * (width - len(cells)))

    def numbers(self, columns: Sequence[int]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """Read some columns, and refuse any cell of theirs that is neither a number nor blank.

        Returns:
            Each row's line number, and the (rows, columns) numbers, with NaN for blanks.
        """
        lines = array("q")
        values = array("d")
        marks = _DecimalMarks()
        for line, cells in self.rows():
            lines.append(line)
            for column in columns:
                cell = cells[column]
                value = parse_number(cell)
                if value is not None:
                    marks.see(line, cell)
                elif not is_blank(cell):
                    raise InputError(
                        f"{self.path}:{line}: '{cell[:40]}' in column '{self.headings[column] or column + 1}' "
                        "is not a number (with a leading sign, and no unit or thousands separator)"
                    )
                values.append(math.nan if value is None else value)
        marks.refuse_thousands(self.path, self._separator)
        return np.array(lines), np.reshape(values, (len(lines), len(columns)))

    def _row(self, line: int) -> Row:
        return Row(line, split_line(self._lines[line - 1], self._separator))

    def _lines_with_content(self, first_line: int) -> Iterator[int]:
        for line, text in enumerate(islice(self._lines, first_line - 1, None), start=first_line):
            if text.strip() and not _COMMENT.match(text):
                yield line

    def _examined_lines(self) -> list[int]:
        lines = array("q", self._lines_with_content(1))
        stride = len(lines) // _LINES_EXAMINED + 1
        return sorted({*lines[:_LINES_EXAMINED], *lines[::stride], *lines[-1:]})

    def _first_row_of_values(self, rows: list[Row]) -> int:
        """Find where the titles and headings end: at the first row that has values where the later rows have them."""
        with_values = [row.cells for row in rows if any(map(is_value, row.cells))]
        if not with_values:
            raise InputError(f"{self.path}: has no rows of numbers")
        body = with_values[len(with_values) // 2 :]
        value_counts = Counter(column for cells in body for column, cell in enumerate(cells) if is_value(cell))
        width = Counter(map(len, body)).most_common(1)[0][0]

        def is_data(cells: list[str]) -> bool:
            filled = [cell for column, cell in enumerate(cells) if value_counts[column] and not is_blank(cell)]
            return 2 * len(cells) > width and 2 * sum(map(is_value, filled)) > len(filled)

        first = next((index for index, row in enumerate(rows) if is_data(row.cells)), None)
        if first is None:
            raise InputError(f"{self.path}: has no rows of numbers")
        # A row that begins with a number is data even if the rest is words. It must be refused, and not passed over.
        while first and len(rows[first - 1].cells) == len(rows[first].cells) and is_value(rows[first - 1].cells[0]):
            first -= 1
        return first

    def _headings(self, above: list[Row], first_row: Row) -> list[str]:
        """Return the last row above the values that spans them, joined with any row of units under it."""
        width = len(first_row.cells)
        spanning = [row.cells for row in above if 2 * len(row.cells) > width]
        if width > 2:  # A spreadsheet pads a title with empty cells.
            spanning = [cells for cells in spanning if sum(map(bool, cells)) > 1]
        spanning = spanning or self._commented_headings(first_row)
        if not spanning:
            return [""] * width

        last = spanning[-1]
        if len(spanning) == 1 or len(spanning[-2]) != len(last) or not all(map(_UNIT.fullmatch, last)):
            return last
        units = [cell.strip("[]()-") for cell in last]
        return [f"{name} [{unit}]" if unit else name for name, unit in zip(spanning[-2], units, strict=True)]

    def _commented_headings(self, first_row: Row) -> list[list[str]]:
        """NumPy and gnuplot put the heading in a comment."""
        comments = [text.lstrip("#") for text in self._lines[: first_row.line - 1] if text.startswith("#")]
        rows = [split_line(text, self._separator) for text in comments[-2:]]
        if rows and len(rows[-1]) == len(first_row.cells):
            return rows
        return []

    def _numbers_are_headings(self, rows: list[Row], context: ReadContext) -> bool:
        """Tell whether the first row numbers the columns, as in '0,1,2' or 'time,1,2', and is no pose."""
        first, *below = rows
        corner = first.cells[0]
        is_named = not corner.isdigit() and not is_value(corner) and not corner.startswith("#")
        cells = first.cells[1:] if is_named else first.cells
        counting = [str(number) for number in range(len(cells) + 1)]
        if not below or len(cells) < 2 or cells not in (counting[:-1], counting[1:]):
            return False
        if is_named:
            return True

        if all(re.search(r"[.,eE]", cell) for row in below for cell in row.cells if not is_blank(cell)):
            context.note(f"{self.path.name}: its first row only numbers the columns, and was taken as the heading")
            return True
        doubt = "its first row may be a heading or a pose; write a heading as names, or a pose with decimal points"
        if len(cells) > 2:
            raise InputError(f"{self.path}:{first.line}: {doubt}")
        context.warn(f"{self.path.name}: {doubt}. It was taken as a pose")
        return False


class _DecimalMarks:
    """Watches the points and commas in a table's numbers, because 1,500 may be 1.5 or 1500."""

    def __init__(self) -> None:
        self._proven: set[str] = set()  # The marks of numbers such as 0,5, which can only be decimals.
        self._doubtful: dict[str, tuple[int, str]] = {}  # For each mark, the first line and cell like 1,500.

    def see(self, line: int, cell: str) -> None:
        mark = "," if "," in cell else "."
        if mark not in cell or (mark in self._proven and mark in self._doubtful):
            return
        if _MAY_BE_THOUSANDS.fullmatch(cell):
            self._doubtful.setdefault(mark, (line, cell))
        else:
            self._proven.add(mark)

    def refuse_thousands(self, path: Path, separator: str) -> None:
        for mark, (line, cell) in self._doubtful.items():
            other = "." if mark == "," else ","
            # Commas between columns go with decimal points, and semicolons with decimal commas.
            is_unusual = separator == {",": ",", ".": ";"}[mark]
            is_unproven = mark not in self._proven and (is_unusual or other in self._doubtful)
            if is_unproven or other in self._proven:
                raise InputError(
                    f"{path}:{line}: '{cell}' may hold a thousands separator; save the file with decimal points, "
                    "commas between columns, and no separators"
                )
