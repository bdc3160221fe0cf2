"""The errors that this package raises on purpose."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_MOST_CHOICES_LISTED = 16
_MOST_LETTERS_COMPARED = 200  # Keeps the search for a similar name quick, whatever a file holds.


class CameraPlacementError(Exception):
    """The base class of this package's errors. Its message is written for the user, and can be shown as it is."""


class InputError(CameraPlacementError):
    """A file, argument or goal cannot be used, or the task does not fit in memory. The message names the cause."""


class OutputError(CameraPlacementError):
    """An output file or its folder cannot be written."""


class WorkerError(CameraPlacementError):
    """A worker process or a Dask cluster cannot do the searches that it was given."""


@contextmanager
def blame(place: object) -> Iterator[None]:
    """Say where the errors of a `with` block come from.

    Args:
        place: A file or a key. It is put in front of the message of any InputError, and blamed if memory runs out.
    """
    with blame_memory(place):
        try:
            yield
        except InputError as error:
            raise InputError(f"{place}: {error}") from error


@contextmanager
def blame_memory(place: object) -> Iterator[None]:
    """Turn a MemoryError inside into an InputError about `place`. Also a decorator."""
    try:
        yield
    except MemoryError:
        raise InputError(f"{place}: does not fit in memory") from None


def unknown(kind: str, name: str, choices: Iterable[str]) -> str:
    """Write a message such as "unknown mount 'rof'; did you mean 'roof'? (choices: roof, wall)"."""
    valid = list(choices)
    message = f"unknown {kind} '{name}'"
    if not valid:
        return f"{message} (there are none)"

    by_folded_name = {choice.casefold(): choice for choice in valid}
    nearest = get_close_matches(name.casefold()[:_MOST_LETTERS_COMPARED], by_folded_name, n=1, cutoff=0.5)
    if nearest:
        message += f"; did you mean '{by_folded_name[nearest[0]]}'?"

    listed = ", ".join(valid[:_MOST_CHOICES_LISTED])
    if len(valid) > _MOST_CHOICES_LISTED:
        listed += ", ..."
    return f"{message} (choices: {listed})"


def printable(text: str) -> str:
    """Spell out control characters, so that a name from a user's file cannot steer a terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
