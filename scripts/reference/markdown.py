"""Markdown tables and links."""

from collections.abc import Iterable, Sequence


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table. A cell may hold line breaks and bars."""
    rule = ["---"] * len(headings)
    return "\n".join(_row(cells) for cells in [headings, rule, *rows])


def link_to(name: str) -> str:
    """Return a link to the section of the same page that has a class or a function as its heading."""
    return f"[`{name}`](#{name.lower().replace('.', '')})"


def _row(cells: Sequence[str]) -> str:
    on_one_line = [" ".join(cell.split()).replace("|", r"\|") for cell in cells]
    return "| " + " | ".join(on_one_line) + " |"
