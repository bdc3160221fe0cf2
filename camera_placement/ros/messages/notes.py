"""What the readers assumed, and what looks like a mistake, for the log and for clients."""

from collections.abc import Iterable

from rclpy.node import Node

from camera_placement import api
from camera_placement.errors import printable
from camera_placement.files.notes import Note, Severity


def notes_to_message(notes: Iterable[str]) -> list[str]:
    """Each note once."""
    return [printable(note) for note in dict.fromkeys(notes)]


def checked_notes(node: Node, cell: api.Cell, logged: Iterable[str] = ()) -> list[str]:
    """A cell's notes and the warnings that the command line gives about it. Logs those that are not yet `logged`."""
    warnings = [str(Note(Severity.WARNING, text)) for text in api.find_warnings(cell)]
    notes = notes_to_message([*cell.notes, *warnings])
    known = set(logged)
    for note in notes:
        if note not in known:
            node.get_logger().warning(Note.parse(note).text)
    return notes
