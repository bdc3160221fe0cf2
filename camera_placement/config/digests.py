"""Keep the SHA-256 of what is read, as it is read: a file may change before a result is saved."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_DIGESTS: ContextVar[dict[str, str] | None] = ContextVar("digests", default=None)


@contextmanager
def recording_digests() -> Iterator[dict[str, str]]:
    """The digests of all that is read inside, by real path. An outer recording does not get them."""
    digests: dict[str, str] = {}
    token = _DIGESTS.set(digests)
    try:
        yield digests
    finally:
        _DIGESTS.reset(token)


def sha256_of(content: bytes) -> str:
    """As `sha256sum` prints it."""
    return hashlib.sha256(content).hexdigest()


def record_digest(path: Path | str, sha256: str) -> None:
    """Note that a file was read."""
    if (digests := _DIGESTS.get()) is not None:
        digests[os.path.realpath(path)] = sha256
