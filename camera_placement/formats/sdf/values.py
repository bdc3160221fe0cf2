"""The numbers and flags in SDF's elements."""

import math
from collections.abc import Sequence

from lxml import etree

from camera_placement.errors import InputError


def at_line(element: etree._Element, reason: str) -> InputError:
    """Return an error that says where an element is."""
    return InputError(f"line {element.sourceline}: {reason}")


def text_of(element: etree._Element | None) -> str:
    """Return an element's text, also where a comment interrupts it. It is empty if there is no element."""
    return "" if element is None else " ".join(str(piece) for piece in element.xpath("text()")).strip()


def numbers_in(element: etree._Element) -> list[float]:
    """Return the numbers in an element's text."""
    text = text_of(element)
    try:
        values = [float(word) for word in text.split()]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)) or "_" in text:
        raise at_line(element, f"<{element.tag}> must hold plain numbers, not '{text[:80]}'")
    return values


def numbers_of(parent: etree._Element, tag: str, count: int, default: Sequence[float] | None = None) -> list[float]:
    """Return the numbers of a child element, which must be there unless it has a default."""
    element = parent.find(tag)
    if element is None and default is not None:
        return list(default)
    values = [] if element is None else numbers_in(element)
    if len(values) != count:
        raise at_line(parent, f"<{parent.tag}> needs <{tag}> with {count} number(s)")
    return values


def is_true(element: etree._Element, text: str | None) -> bool:
    """Return what a flag of an element says. One that is left out is false."""
    word = (text or "").strip().lower()
    if word not in ("true", "1", "false", "0", ""):
        raise at_line(element, f"'{word}' is neither true nor false")
    return word in ("true", "1")
