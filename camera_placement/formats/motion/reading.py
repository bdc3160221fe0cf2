"""Tell a motion file's format from what it holds, and read it."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

from camera_placement.config.motion import TrajectoryConfig
from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_CSV_FILE_BYTES, MAX_TEXT_FILE_BYTES
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.bags.bag_file import read_bag
from camera_placement.formats.bags.bag_storage import STORAGE_MAGICS, STORAGE_SUFFIXES
from camera_placement.formats.messages.csv_echo import holds_csv_messages, read_csv_messages, refuse_resaved_echo
from camera_placement.formats.messages.echo_text import echoed_field_as_table, without_notices
from camera_placement.formats.messages.yaml_echo import holds_yaml_messages, read_yaml_messages
from camera_placement.formats.motion.free_joints import JointInTf
from camera_placement.formats.motion.recording import Recording
from camera_placement.formats.tables.table_file import read_table

_BAG = "rosbag2"
_TABLE = "CSV"
_MESSAGES = "a text of ROS messages"
_FORMAT_OF_KEY = {
    "topic": _BAG,
    "tf_frames": _BAG,
    "columns": _TABLE,
    "time_column": _TABLE,
    "time_unit": _TABLE,
    "j23_factor": _TABLE,
}

_YAML_SUFFIXES = (".yaml", ".yml", ".json")
_CHARACTERS_EXAMINED = 20_000
_ADVICE_BY_MAGIC = {
    b"#ROSBAG": "is a ROS 1 bag; convert it with `rosbags-convert`",
    b"PK\x03\x04": "is a workbook or a ZIP archive; save the table as CSV",
    b"\xd0\xcf\x11\xe0": "is an old workbook; save the table as CSV",
    b"DIAEXTENDED": "is the header of a DIAdem data set, such as a KUKA trace; export its channels as CSV",
}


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
    magic = _first_bytes(path)
    for start, advice in _ADVICE_BY_MAGIC.items():
        if magic.startswith(start):
            raise InputError(f"{path}: {advice}")
    if path.is_dir() or magic.startswith(STORAGE_MAGICS) or path.suffix.lower() in STORAGE_SUFFIXES:
        _refuse_foreign_keys(path, entry, _BAG)
        return read_bag(path, entry.topic, context, free_joints)

    is_named_yaml = path.suffix.lower() in _YAML_SUFFIXES
    text = context.read_text(path, MAX_TEXT_FILE_BYTES if is_named_yaml else MAX_CSV_FILE_BYTES)
    text = without_notices(text, path, context)
    start_of_text = text[:_CHARACTERS_EXAMINED]
    if text.rpartition("\n")[2].rstrip().endswith(tuple("0123456789.,;")):
        context.note(f"{path.name} has no line end after its last number, so it may be cut off")

    # An echo in CSV is also a table, and is read as one if the user says which column is which joint.
    if not entry.columns and holds_csv_messages(start_of_text, known_joints):
        _refuse_foreign_keys(path, entry, _MESSAGES)
        return read_csv_messages(text, path, known_joints, context)
    # A broken plan should be refused as YAML, and not as a table.
    if holds_yaml_messages(start_of_text) or (is_named_yaml and re.search(r'[a-z"]:', start_of_text)):
        _refuse_foreign_keys(path, entry, _MESSAGES)
        return read_yaml_messages(text, path, context)
    if not entry.columns:
        refuse_resaved_echo(start_of_text, path)
    _refuse_foreign_keys(path, entry, _TABLE)
    return read_table(echoed_field_as_table(text), path, entry, known_joints, context)


def _first_bytes(path: Path) -> bytes:
    """Return enough of a file to tell its format. If it cannot be read, its reader will say why."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(16)
    except OSError:
        return b""


def _refuse_foreign_keys(path: Path, entry: TrajectoryConfig, file_format: str) -> None:
    for key, needed in _FORMAT_OF_KEY.items():
        if getattr(entry, key) and file_format != needed:
            raise InputError(f"{key}: is only for {needed}, and {path.name} is {file_format}")
