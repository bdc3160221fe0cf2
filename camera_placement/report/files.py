"""Write files so that an interrupt or a full disk never damages an earlier one."""

import contextlib
import os
import secrets
import tempfile
from pathlib import Path

from camera_placement.errors import OutputError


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
