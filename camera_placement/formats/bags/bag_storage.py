"""Find the storage files of a rosbag2 recording, and make compressed or unclosed ones readable.

The user's files are never changed. What needs mending is copied to a scratch folder first.
"""

import re
import shutil
import sqlite3
import struct
import sys
from contextlib import closing
from pathlib import Path
from typing import BinaryIO, NamedTuple

from pydantic import BaseModel

from camera_placement.config.validation import validate
from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.files.text_file import first_bytes
from camera_placement.files.yaml_file import read_yaml

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_MCAP_MAGIC = b"\x89MCAP0\r\n"
_SQLITE_MAGIC = b"SQLite format 3\0"
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_STORAGE_SUFFIXES = (".mcap", ".db3", ".zstd")

_LARGEST_MESSAGE_BYTES = 200_000_000

# An MCAP file is its magic, a run of records, and its magic again. A record is an opcode, a length, and its content.
_RECORD_HEAD = struct.Struct("<BQ")
_FOOTER = 0x02
_CHUNK = 0x06
_DATA_END = 0x0F
# A chunk begins with two times, a size, a checksum, the length of its compression's name, and that of its records.
_PLAIN_CHUNK_HEAD = struct.Struct("<QQQIIQ")
_ENDING_WITHOUT_INDEX = (
    _RECORD_HEAD.pack(_DATA_END, 4) + bytes(4) + _RECORD_HEAD.pack(_FOOTER, 20) + bytes(20) + _MCAP_MAGIC
)


class _Topic(BaseModel):
    name: str


class _TopicCount(BaseModel):
    topic_metadata: _Topic
    message_count: int


class _Information(BaseModel):
    relative_file_paths: list[str]
    topics_with_message_count: list[_TopicCount]


class _Metadata(BaseModel):
    rosbag2_bagfile_information: _Information


class BagFiles(NamedTuple):
    """The storage files of a bag, in order, and how many messages its metadata declares for each topic."""

    paths: list[Path]
    declared_counts: dict[str, int]


def is_bag(path: Path) -> bool:
    """Return whether a path is a folder, or a storage file by its name or its content."""
    magics = (_MCAP_MAGIC, _SQLITE_MAGIC, _ZSTD_MAGIC)
    return path.is_dir() or path.suffix.lower() in _STORAGE_SUFFIXES or first_bytes(path).startswith(magics)


def find_bag_files(path: Path, context: ReadContext) -> BagFiles:
    """List the storage files of a bag's folder. A `path` that is itself such a file stands alone."""
    if not path.is_dir():
        return BagFiles([path], {})
    metadata_path = path / "metadata.yaml"
    if not metadata_path.is_file() or not metadata_path.stat().st_size:
        return BagFiles(_files_without_metadata(path, context), {})

    # A context of its own keeps the metadata out of the cell's inputs, where the messages stand for the bag.
    document = read_yaml(metadata_path, ReadContext())
    information = validate(_Metadata, document, metadata_path).rosbag2_bagfile_information
    # Old releases put the bag's folder in front of each file.
    paths = [path / Path(name).name for name in information.relative_file_paths]
    for file in paths:
        if not file.is_file():
            raise InputError(f"{path}: lacks '{file.name}', which its metadata.yaml lists")
    counts = {topic.topic_metadata.name: topic.message_count for topic in information.topics_with_message_count}
    return BagFiles(paths, counts)


def readable_storage(path: Path, scratch: Path, context: ReadContext) -> Path:
    """Return a whole, uncompressed `.mcap` or `.db3` file with the messages of `path`.

    Args:
        path: A storage file. Its format is told from its content.
        scratch: An empty folder for a mended copy.
        context: Takes a warning if the file was never closed.
    """
    source = path
    if first_bytes(path).startswith(_ZSTD_MAGIC):
        source = scratch / "unpacked"
        with zstd.open(path, "rb") as packed, source.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)

    unclosed = f"{path.name} was never closed, or is cut off: its whole messages were read, and its end may be missing"
    if first_bytes(source).startswith(_MCAP_MAGIC):
        if _has_mcap_ending(source):
            return _with_suffix(source, ".mcap", scratch)
        context.warn(unclosed)
        return _closed_mcap(source, scratch / "closed.mcap")
    if first_bytes(source).startswith(_SQLITE_MAGIC):
        journals = _sqlite_journals(source)
        if not journals:
            return _with_suffix(source, ".db3", scratch)
        context.warn(unclosed)
        return _closed_database(source, journals, scratch / "closed.db3")
    raise InputError(f"{path}: is not a readable rosbag2 file: it is neither MCAP nor SQLite")


def unpacked_message(data: bytes) -> bytes:
    """Undo `--compression-mode message`. A plain message begins with a zero byte, so the two cannot be confused."""
    if not data.startswith(_ZSTD_MAGIC):
        return data
    return zstd.ZstdDecompressor().decompress(data, _LARGEST_MESSAGE_BYTES)


def _files_without_metadata(folder: Path, context: ReadContext) -> list[Path]:
    """Return the files that a recorder numbered name_0, name_1 and so on."""
    by_number: dict[int, Path] = {}
    recordings = set()
    # Where a file is there twice, the recorder died while compressing it. The plain one sorts first, and is whole.
    for file in sorted(folder.iterdir()):
        match = re.fullmatch(r"(.*?)(?:_(\d+))?\.(mcap|db3)(\.zstd)?", file.name)
        if match and file.is_file() and file.stat().st_size:
            by_number.setdefault(int(match[2] or -1), file)
            recordings.add((match[1], match[3]))
    if not by_number:
        raise InputError(f"{folder}: is not a bag: it has no metadata.yaml, and no .mcap or .db3 file")
    if len(recordings) > 1:
        raise InputError(f"{folder}: has no metadata.yaml, and holds files of several recordings; name one of them")

    paths = [by_number[number] for number in sorted(by_number)]
    names = ", ".join(file.name for file in paths)
    context.warn(f"{folder.name} has no metadata.yaml, as when a recorder is killed; these files were read: {names}")
    return paths


def _with_suffix(path: Path, suffix: str, scratch: Path) -> Path:
    """The library that reads the files goes by their suffix."""
    if path.suffix == suffix:
        return path
    link = scratch / f"renamed{suffix}"
    link.symlink_to(path.absolute())
    return link


def _has_mcap_ending(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - len(_MCAP_MAGIC), 1))
        return file.read() == _MCAP_MAGIC


def _closed_mcap(path: Path, copy: Path) -> Path:
    """Copy the whole records of an MCAP file, and give them an ending."""
    size_bytes = path.stat().st_size
    with path.open("rb") as source, copy.open("wb") as target:
        target.write(source.read(len(_MCAP_MAGIC)))
        while source.tell() + _RECORD_HEAD.size <= size_bytes:
            head = source.read(_RECORD_HEAD.size)
            opcode, length_bytes = _RECORD_HEAD.unpack(head)
            if opcode in (0, _DATA_END, _FOOTER):  # After a power cut, a file can end in zeros.
                break
            if source.tell() + length_bytes <= size_bytes:
                target.write(head + source.read(length_bytes))
            elif opcode != _CHUNK or not _enter_plain_chunk(source):
                break
        target.write(_ENDING_WITHOUT_INDEX)
    return copy


def _enter_plain_chunk(source: BinaryIO) -> bool:
    """Step over the head of a chunk that is cut off. Unless it is compressed, ordinary records follow."""
    head = source.read(_PLAIN_CHUNK_HEAD.size)
    if len(head) < _PLAIN_CHUNK_HEAD.size:
        return False
    *_, compression_name_bytes, _ = _PLAIN_CHUNK_HEAD.unpack(head)
    return bool(compression_name_bytes == 0)


def _sqlite_journals(path: Path) -> dict[str, Path]:
    """Return the files, by suffix, in which SQLite keeps the latest changes until a database is closed."""
    beside = {suffix: path.with_name(path.name + suffix) for suffix in ("-wal", "-journal")}
    return {suffix: file for suffix, file in beside.items() if file.is_file() and file.stat().st_size}


def _closed_database(path: Path, journals: dict[str, Path], copy: Path) -> Path:
    shutil.copyfile(path, copy)
    for suffix, journal in journals.items():
        shutil.copyfile(journal, copy.with_name(copy.name + suffix))
    with closing(sqlite3.connect(copy)) as database:
        database.execute("PRAGMA journal_mode = DELETE")  # Works the journal into the database.
    return copy
