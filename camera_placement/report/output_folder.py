"""A folder that holds the program's files, and perhaps the user's own. No interrupt or full disk damages a file."""

import contextlib
import json
import os
import re
import secrets
import tempfile
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from pathlib import Path

from camera_placement.errors import OutputError
from camera_placement.files.text_file import sha256_of
from camera_placement.model.result import Input

_LEDGER = ".camera_placement_files.json"

OnWarning = Callable[[str], object]


def prepare_folder(folder: Path) -> None:
    """Make sure that files can be written in `folder`, before time is spent on what goes in them."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise OutputError(f"{folder}: cannot be used as the output folder: {error.strerror}") from error


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` with `content` in one step."""
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {error.strerror}") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


class OutputFolder:
    """Deletes or replaces only what a ledger in the folder shows to be our own, byte for byte.

    Any other file that is in the way is renamed, with a warning.

    Attributes:
        path: The folder.
        warnings: One for each file of the user's that was renamed or left alone.
    """

    def __init__(self, path: Path, inputs: Sequence[Input], on_warning: OnWarning | None = None) -> None:
        """Read the folder's ledger.

        Args:
            path: The folder.
            inputs: The files that the cell is read from. They are neither replaced nor renamed.
            on_warning: Called at once with each warning.
        """
        self.path = path
        self.warnings: list[str] = []
        self._on_warning = on_warning
        self._inputs = {(Path(each.name).name, each.sha256) for each in inputs}
        self._ledger = _read_ledger(path / _LEDGER)

    def lists(self, name: str, content: bytes | None = None) -> bool:
        """Return whether the ledger has a file of this name, and if `content` is given, with that content."""
        if content is None:
            return name in self._ledger
        return self._ledger.get(name) == sha256_of(content)

    def adopt(self, name: str, content: bytes) -> None:
        """Count a file with this name and content as our own, although the ledger does not list it."""
        self._ledger[name] = sha256_of(content)

    def clear(self, names: re.Pattern[str]) -> None:
        """Take away the listed files whose names match, but for any that the cell itself is read from.

        Args:
            names: It must match no name outside the folder, because anyone can edit the ledger.
        """
        matching = [name for name in self._ledger if names.fullmatch(name)]
        for name in matching:
            path = self.path / name
            digest = _digest(path)
            if (path.name, digest) in self._inputs:
                continue
            if digest == self._ledger[name]:
                _delete(path)
            elif digest is not None:
                self._set_aside(path)
            del self._ledger[name]
            if path.parent != self.path:
                with contextlib.suppress(OSError):  # It is not empty.
                    path.parent.rmdir()
        if matching:
            self._save_ledger()

    def write(self, files: Iterable[tuple[str, bytes]]) -> None:
        """Write files, each given as its name within the folder and its content."""
        try:
            for name, content in files:
                self._write_one(name, content)
        finally:
            self._save_ledger()

    def _write_one(self, name: str, content: bytes) -> None:
        path = self.path / name
        prepare_folder(path.parent)
        old_digest = _digest(path)
        new_digest = sha256_of(content)
        belongs_to_user = old_digest not in (None, self._ledger.get(name), new_digest)
        if belongs_to_user and (path.name, old_digest) in self._inputs:
            self._warn(f"{path} is one of the cell's inputs, so it was not replaced")
            return
        if belongs_to_user:
            self._set_aside(path)
        write_atomically(path, content)
        self._ledger[name] = new_digest

    def _set_aside(self, path: Path) -> None:
        kept = unused_path(f"{path}.kept")
        try:
            path.rename(kept)
        except OSError as error:
            raise OutputError(f"{path}: is from before, and cannot be moved aside: {error.strerror}") from error
        self._warn(f"{path} was edited or not written by this program, and is kept as {kept.name}")

    def _warn(self, warning: str) -> None:
        self.warnings.append(warning)
        if self._on_warning:
            self._on_warning(warning)

    def _save_ledger(self) -> None:
        write_atomically(self.path / _LEDGER, json.dumps(self._ledger, indent=2).encode())


def unused_path(stem: str) -> Path:
    """Return `stem` followed by the lowest number, from 1, that names nothing yet."""
    paths = (Path(f"{stem}{number}") for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def _read_ledger(path: Path) -> dict[str, str]:
    """Return the SHA-256 of each file by its name. A ledger that is missing or damaged lists nothing."""
    try:
        listed = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    if not isinstance(listed, dict):
        return {}
    return {name: str(digest) for name, digest in listed.items()}


def _delete(path: Path) -> None:
    try:
        path.unlink()
    except OSError as error:
        raise OutputError(f"{path}: is from before, and cannot be taken away: {error.strerror}") from error


def _digest(path: Path) -> str | None:
    """Return None if there is no such file. The digest of one that cannot be read matches nothing."""
    try:
        return sha256_of(path.read_bytes()) if path.is_file() else None
    except OSError:
        return "unreadable"
