"""What `ros2 topic echo` and `rostopic echo` print besides the messages."""

import re
from pathlib import Path

from camera_placement.files.read_context import ReadContext

CUT_SHORT = "was cut short with '...'; record it again with `ros2 topic echo --full-length`"

# The notice ends in '---', with no line end before it.
_LOST_MESSAGE = re.compile(r"A message was lost!!!\s+total count change: ?\d+\s+total count: ?\d+(?:\n?---)?")
_TERMINAL_LINES = (
    r"WARNING: (?:topic \[|no messages received).*",
    r"Is /clock being published\?",
    r"The rmw implementation '.*",
    r"\[ ?(?:DEBUG|INFO|WARN|ERROR)\] ?\[\d.*",
    r"(?:\S*[$>] )?(?:ros2 topic|rostopic) echo .*",  # The command, where a terminal's text was copied.
    r"\^C.*",
)
_TERMINAL_LINE = re.compile(f"^(?:{'|'.join(_TERMINAL_LINES)})$", re.MULTILINE)
# ROS 2 prints array('d', [0.5, 1.0]), and ROS 1 prints (0.5, 1.0) or [0.5, 1.0].
_ECHOED_ARRAY = re.compile(r"^(?:array\('d', )?[\[(]([-+.,\d enaif]+)[\])]+$", re.MULTILINE)


def without_notices(text: str, path: Path, context: ReadContext) -> str:
    """Blank the tools' own lines, so that the others keep their numbers. Lost messages get a note."""
    text, losses = _LOST_MESSAGE.subn(lambda notice: "\n" * notice[0].count("\n"), text)
    if losses:
        context.note(f"{path.name} says {losses:,} time(s) that messages were lost, and the gaps were bridged")
    return _TERMINAL_LINE.sub("", text)


def echoed_field_as_table(text: str) -> str:
    """Turn an echo of the field `position` alone into a table without headings. Other text is returned as it is."""
    if not _ECHOED_ARRAY.match(text.lstrip()):
        return text
    return _ECHOED_ARRAY.sub(r"\1", re.sub(r"^---$", "", text, flags=re.MULTILINE))
