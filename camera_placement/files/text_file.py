"""The one place where users' files become bytes and text."""

import codecs
import hashlib
import re
from pathlib import Path
from typing import NamedTuple

from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_TEXT_FILE_BYTES
from camera_placement.runtime.memory import require_memory

_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


class DecodedText(NamedTuple):
    """A file's text."""

    text: str
    is_guess: bool  # The bytes were not UTF-8, and nothing said what else they were.


def read_bytes(path: Path, limit_bytes: int = MAX_TEXT_FILE_BYTES) -> bytes:
    """Return the content of a regular file."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a file")
        size_bytes = path.stat().st_size
        if size_bytes > limit_bytes:
            raise InputError(f"{path}: has {size_bytes / 1e6:,.0f} MB, more than the limit of {limit_bytes / 1e6:,.0f}")
        require_memory(4 * size_bytes, f"{path}: reading it")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except ValueError as error:
        raise InputError(f"{path!r}: is not a valid path") from error


def first_bytes(path: Path, count: int = 16) -> bytes:
    """Return enough of a file to tell its format. What is no regular file gives none, and its reader will say why."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def sha256_of(content: bytes) -> str:
    """Return the digest of some bytes, as `sha256sum` prints it."""
    return hashlib.sha256(content).hexdigest()


def decode_text(data: bytes, path: Path) -> DecodedText:
    """The text of a file's bytes: by its byte-order mark, else UTF-8, else Windows-1252."""
    encoding = _declared_encoding(data)
    is_guess = False
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path}: is not valid {encoding} text (byte {error.start})") from error
        # Digits and keys read the same in every Windows code page; only names can differ.
        text = _STRAY_BYTE.sub(_windows_letter, data.decode("utf-8", errors="surrogateescape"))
        is_guess = True
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a").lstrip("\ufeff")
    return DecodedText(text, is_guess)


def _windows_letter(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKED_ENCODINGS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 4 and data[0] and data[2] and not data[1] and not data[3]:
        return "utf-16-le"
    if len(data) >= 4 and data[1] and data[3] and not data[0] and not data[2]:
        return "utf-16-be"
    return None
