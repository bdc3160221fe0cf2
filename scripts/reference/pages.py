"""The pages that have a generated part. Each begins with text that is written by hand."""

from pathlib import Path

from scripts.reference.cell_keys import cell_keys
from scripts.reference.commands import commands
from scripts.reference.library import library
from scripts.reference.result_keys import result_keys

_DOCS = Path(__file__).resolve().parents[2] / "docs"
_MARK = "<!-- `python -m scripts.reference` writes the rest of this page. -->"

# Each generator yields the paragraphs of one section.
GENERATORS = {
    _DOCS / "cell-file.md": [cell_keys],
    _DOCS / "reference.md": [commands, result_keys, library],
}


def updated_text(page: Path) -> str:
    """Return a page's own text, followed by what the code says today."""
    text = page.read_text(encoding="utf-8")
    by_hand = text[: text.index(_MARK)]
    paragraphs = [paragraph for generator in GENERATORS[page] for paragraph in generator()]
    return by_hand + "\n\n".join([_MARK, *paragraphs]) + "\n"
