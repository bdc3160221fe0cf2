"""Tell a motion file's format from what it holds, and read it."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from camera_placement.config.motion import TrajectoryConfig
from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_CSV_FILE_BYTES, MAX_TEXT_FILE_BYTES
from camera_placement.files.read_context import ReadContext
from camera_placement.files.text_file import first_bytes
from camera_placement.formats.bags.bag_file import read_bag
from camera_placement.formats.bags.bag_storage import is_bag
from camera_placement.formats.format import Format, Suffix, format_of
from camera_placement.formats.messages.csv_echo import holds_csv_messages, read_csv_messages, refuse_resaved_echo
from camera_placement.formats.messages.echo_text import echoed_field_as_table, without_notices
from camera_placement.formats.messages.yaml_echo import holds_yaml_messages, read_yaml_messages
from camera_placement.formats.motion.free_joints import JointInTf
from camera_placement.formats.motion.recording import Recording
from camera_placement.formats.tables.table_file import read_table

_is_named_yaml = Suffix(".yaml", ".yml", ".json")
_CHARACTERS_EXAMINED = 20_000
_ADVICE_BY_MAGIC = {
    b"#ROSBAG": "is a ROS 1 bag; convert it with `rosbags-convert`",
    b"PK\x03\x04": "is a workbook or a ZIP archive; save the table as CSV",
    b"\xd0\xcf\x11\xe0": "is an old workbook; save the table as CSV",
    b"DIAEXTENDED": "is the header of a DIAdem data set, such as a KUKA trace; export its channels as CSV",
}


@dataclass(frozen=True)
class MotionFile:
    """What a motion format is told by, and read from. The attributes are the arguments of `read_recording`."""

    path: Path
    entry: TrajectoryConfig
    known_joints: Collection[str]
    free_joints: Sequence[JointInTf]
    context: ReadContext

    def __fspath__(self) -> str:
        return str(self.path)

    @cached_property
    def text(self) -> str:
        """The file's text, without the notices of the tool that echoed it. Binary formats must be told before."""
        limit_bytes = MAX_TEXT_FILE_BYTES if _is_named_yaml(self.path) else MAX_CSV_FILE_BYTES
        text = without_notices(self.context.read_text(self.path, limit_bytes), self.path, self.context)
        if text.rpartition("\n")[2].rstrip().endswith(tuple("0123456789.,;")):
            self.context.note(f"{self.path.name} has no line end after its last number, so it may be cut off")
        return text

    @property
    def start(self) -> str:
        """Enough of the text to tell its format."""
        return self.text[:_CHARACTERS_EXAMINED]


def _read_bag(file: MotionFile) -> Recording:
    return read_bag(file.path, file.entry.topic, file.context, file.free_joints)


def _is_csv_echo(file: MotionFile) -> bool:
    """An echo in CSV is also a table, and is read as one if the user says which column is which joint."""
    return not file.entry.columns and holds_csv_messages(file.start, file.known_joints)


def _read_csv_echo(file: MotionFile) -> Recording:
    return read_csv_messages(file.text, file.path, file.known_joints, file.context)


def _is_yaml(file: MotionFile) -> bool:
    """A broken plan should be refused as YAML, and not as a table."""
    return holds_yaml_messages(file.start) or (_is_named_yaml(file) and bool(re.search(r'[a-z"]:', file.start)))


def _read_yaml(file: MotionFile) -> Recording:
    return read_yaml_messages(file.text, file.path, file.context)


def _read_table(file: MotionFile) -> Recording:
    if not file.entry.columns:
        refuse_resaved_echo(file.start, file.path)
    return read_table(echoed_field_as_table(file.text), file.path, file.entry, file.known_joints, file.context)


MOTION_FORMATS: tuple[Format[MotionFile, Callable[[MotionFile], Recording]], ...] = (
    Format("rosbag2", lambda file: is_bag(file.path), _read_bag, keys=("topic", "tf_frames")),
    Format("a text of ROS messages", _is_csv_echo, _read_csv_echo),
    Format("a text of ROS messages", _is_yaml, _read_yaml),
    Format("CSV", lambda _: True, _read_table, keys=("columns", "time_column", "time_unit", "j23_factor")),
)


def read_recording(
    path: Path,
    entry: TrajectoryConfig,
    known_joints: Collection[str],
    context: ReadContext,
    free_joints: Sequence[JointInTf] = (),
) -> Recording:
    """Read a bag, a plan, a topic echo or a table.

    Args:
        path: The file, or a bag's folder.
        entry: The cell file's entry for it.
        known_joints: The URDF's joints, as the file would name them.
        context: Takes the notes, and the file's digest.
        free_joints: The planar and floating joints to seek in a bag's TF.
    """
    if path.name == "metadata.yaml":
        path = path.parent
    magic = first_bytes(path)
    for start, advice in _ADVICE_BY_MAGIC.items():
        if magic.startswith(start):
            raise InputError(f"{path}: {advice}")
    file = MotionFile(path, entry, known_joints, free_joints, context)
    return format_of(file, MOTION_FORMATS, "motion format", entry).read(file)
