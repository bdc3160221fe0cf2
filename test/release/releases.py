"""The folders of the releases, and how their content is compared with today's."""

import contextlib
import io
import json
import math
import shlex
from pathlib import Path
from typing import Any

import pytest
import yaml

from camera_placement.cli.main import main

HERE = Path(__file__).resolve().parent
RELEASES = sorted(path.parent for path in HERE.glob("*/program.py"))

# The result files that a release's commands write, and the cell of each.
CELL_OF_RESULT = {
    "full/result.json": "cells/full.yaml",
    "plain/result.json": "cells/plain.yaml",
    "other/result.json": "cells/other.yaml",
}

for_each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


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


def run_command(line: str) -> Any:
    """Run `camera-placement LINE --json` in the current folder, and return what it prints."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed):
        status = main([*shlex.split(line), "--json"])
    assert status == 0, f"camera-placement {line}"
    return json.loads(printed.getvalue())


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
