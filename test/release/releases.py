"""The folders of the releases, and how their content is compared with today's."""

import contextlib
import io
import json
import math
import re
import shlex
from pathlib import Path
from typing import Any
from unittest.mock import ANY

import pytest
import yaml
from support.internals import main

EXIT_NOT_MET = 3
HERE = Path(__file__).resolve().parent
RELEASES = sorted(path.parent for path in HERE.glob("*/program.py"))

# What a release promises to have, but not the value of. Wording may improve. The hiding distance and the missed reach
# may be corrected, and with them all that follows from them.
_UNPINNED_KEYS = re.compile(
    r"\b(message|advice|analysis\.warnings|verdict\.passed|speed_shares\.empty"
    r"|nearest_hiding_m|empty_m_by_step|hiding_m3|hiding_m3_by_step|hiding_places|missed_reach_m)$"
)
_UNPINNED_CHECKS = ("min_hiding_distance", "max_missed_reach")
# Keys that only some values of those figures bring into a file.
_PASSING_KEYS = re.compile(
    r"\bworst_missed_reach\b|\b(advice|analysis\.warnings|hiding_places|checks\[\]\.position)\[\]"
)

for_each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def for_each_file(*patterns: str) -> pytest.MarkDecorator:
    """Run a test with each `release`, and the `name` of each of its files that fits a pattern."""
    files = []
    for release in RELEASES:
        paths = sorted(path for pattern in patterns for path in release.glob(pattern))
        files += [(release, path.relative_to(release).as_posix()) for path in paths]
    assert files, f"no release has {patterns}"
    return pytest.mark.parametrize(("release", "name"), files, ids=[f"{folder.name}/{name}" for folder, name in files])


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def read_yaml(path: Path) -> Any:
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def snapshot(release: Path, name: str) -> Any:
    return read_json(release / "snapshots" / f"{name}.json")


def corrected(release: Path, name: str, figures: dict[str, Any]) -> Any:
    """Return the figures of a stored result, with those of `corrections.yaml` in their places."""

    def merged(stored: Any, correction: Any) -> Any:
        if not isinstance(correction, dict):
            return correction
        return stored | {key: merged(stored[key], value) for key, value in correction.items()}

    return merged(figures, read_yaml(HERE / "corrections.yaml").get(release.name, {}).get(name, {}))


def pinned(stored: Any, place: str = "") -> Any:
    """Return the figures of a stored result, with `ANY` for each value that is not promised."""
    if _UNPINNED_KEYS.search(place):
        return ANY
    if isinstance(stored, list):
        return [pinned(entry, place) for entry in stored]
    if not isinstance(stored, dict):
        return stored
    if place.endswith("checks") and stored["name"] in _UNPINNED_CHECKS:
        return dict.fromkeys(stored, ANY) | {"name": stored["name"], "limit": stored["limit"]}
    return {key: pinned(stored[key], f"{place}.{key}") for key in lasting_keys(stored)}


def lasting_keys(keys: dict[str, Any]) -> dict[str, Any]:
    """Leave out the keys that come and go with the values that are not promised."""
    return {key: value for key, value in keys.items() if not _PASSING_KEYS.search(key)}


def command_that_wrote(release: Path, name: str) -> str:
    """Return the command line that wrote a stored file."""
    folder = Path(name).parts[0]
    (line,) = [line for line in read_yaml(release / "commands.yaml").values() if f"--output {folder} " in line]
    return line


def run_command(line: str) -> Any:
    """Run `camera-placement LINE --json` in the current folder, and return what it prints."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed):
        status = main([*shlex.split(line), "--json"])
    assert status in (0, EXIT_NOT_MET), f"camera-placement {line}"
    content = json.loads(printed.getvalue())
    passed = content.get("passed", content.get("verdict", {}).get("passed", True))
    assert status == (0 if passed else EXIT_NOT_MET), f"camera-placement {line}"
    return content


def losses(then: Any, now: Any, place: str = "", tolerance: float = 0) -> list[str]:
    """Say what `then` has that `now` lacks or has changed. New keys are no loss.

    Where `then` has a dict, `now` may have a dict, or an object with those keys as attributes.
    """
    if isinstance(then, dict):
        found = []
        for key, value in then.items():
            if isinstance(now, dict) and key in now:
                found += losses(value, now[key], f"{place}/{key}", tolerance)
            elif not isinstance(now, dict) and hasattr(now, key):
                found += losses(value, getattr(now, key), f"{place}/{key}", tolerance)
            else:
                found.append(f"{place}/{key} is gone")
        return found

    if isinstance(then, list) and isinstance(now, list | tuple) and len(then) == len(now):
        found = []
        for index, value in enumerate(then):
            found += losses(value, now[index], f"{place}/{index}", tolerance)
        return found

    if isinstance(then, float) and isinstance(now, float):
        is_same = math.isclose(then, now, rel_tol=tolerance, abs_tol=tolerance)
    else:
        is_same = then == now
    return [] if is_same else [f"{place} was {then!r}, and is {now!r}"]
