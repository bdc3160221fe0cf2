"""Find the folders that could be a ROS package, with or without ROS."""

import os
import re
from collections import deque
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from camera_placement.errors import InputError
from camera_placement.files.text_file import read_bytes
from camera_placement.files.xml_text import decode_xml, parse_xml

# What downloads and copies add to a folder's name: "-main", "-ros2", "-1.2.0", " (1)", ".git" and the like.
_ADDED_TO_NAME = r"([-. ].*|_(main|master))?"


class Evidence(IntEnum):
    """Why a folder could be a package, the best reason first."""

    INSTALLED = 0  # The ament index names it, and `package_paths` has nothing of the name.
    MANIFEST = 1
    FOLDER_NAME = 2
    ALSO_INSTALLED = 3  # The ament index names it, but `package_paths` comes first.
    SIMILAR_NAME = 4
    HOLDS_THE_FILE = 5  # It has another name, but no package.xml says that it is another package.


class Rank(NamedTuple):
    """Orders the candidates for a package. The lowest is the best, and equals cannot be told apart."""

    evidence: Evidence
    place: int  # Counts through the folders of the files that name the package, and then through `package_paths`.
    steps_up: int  # From the file that names the package to a folder that holds the candidate.


class Candidate(NamedTuple):
    """A folder that could be a package."""

    rank: Rank
    folder: Path


class PackageIndex:
    """The packages under some folders, in the ament index, and around the files that name them."""

    def __init__(self, package_paths: Sequence[Path]) -> None:
        self._package_paths = tuple(package_paths)
        self._manifest_names: dict[Path, str | None] = {}
        self._candidates: dict[tuple[str, tuple[Path, ...]], list[Candidate]] = {}

    def candidates(self, name: str, near: Sequence[Path]) -> list[Candidate]:
        """Return the folders that could be a package, the best first.

        `near` has the folders of the files that name it, the likeliest first.
        """
        key = (name, tuple(near))
        if key not in self._candidates:
            self._candidates[key] = self._ranked(name, [folder.resolve() for folder in near])
        return self._candidates[key]

    def _ranked(self, name: str, near: list[Path]) -> list[Candidate]:
        found: list[tuple[Evidence | None, int, Path]] = []
        for place, folder in enumerate(near):
            found += [(evidence, place, around) for evidence, around in self._around(name, folder)]

        is_listed = False
        for place, folders in enumerate(self._listed_folders, start=len(near)):
            for folder in folders:
                evidence = self._evidence(name, folder)
                is_listed = is_listed or evidence in (Evidence.MANIFEST, Evidence.FOLDER_NAME)
                found.append((evidence, place, folder))

        installed = _installed(name)
        if installed:
            found.append((Evidence.ALSO_INSTALLED if is_listed else Evidence.INSTALLED, 0, installed))

        ranked = sorted(
            Candidate(Rank(evidence, place, _steps_up(near[0], folder)), folder)
            for evidence, place, folder in found
            if evidence is not None
        )
        best_by_real_folder: dict[Path, Candidate] = {}
        for candidate in ranked:
            best_by_real_folder.setdefault(candidate.folder.resolve(), candidate)
        return list(best_by_real_folder.values())

    def _around(self, name: str, folder: Path) -> Iterator[tuple[Evidence | None, Path]]:
        """Yield the folders above and beside a file, with the reason why each could be the package."""
        above = (folder, *folder.parents)
        for ancestor in above:
            yield self._evidence(name, ancestor), ancestor

        is_in_a_package = any(self._manifest_name(ancestor) for ancestor in above[:2])
        for ancestor in above[:2]:
            # CAD exports and simulators write package://meshes/part.stl for a plain folder beside the URDF.
            beside = ancestor / name
            if os.path.isdir(beside) and name != ".." and not self._manifest_name(beside):  # noqa: PTH112
                yield Evidence.FOLDER_NAME, beside
            if not is_in_a_package:
                yield Evidence.HOLDS_THE_FILE, ancestor

    def _evidence(self, name: str, folder: Path) -> Evidence | None:
        manifest_name = self._manifest_name(folder)
        if manifest_name == name:
            return Evidence.MANIFEST
        if folder.name == name:  # Descriptions are often passed on without their package.xml.
            return Evidence.FOLDER_NAME
        if not manifest_name and _is_renamed(folder.name, name):
            return Evidence.SIMILAR_NAME
        return None

    @cached_property
    def _listed_folders(self) -> list[list[Path]]:
        """Every folder under each of the `package_paths`."""
        return [list(_folders_below(root.resolve())) for root in self._package_paths]

    def _manifest_name(self, folder: Path) -> str | None:
        if folder not in self._manifest_names:
            self._manifest_names[folder] = _read_manifest_name(folder / "package.xml")
        return self._manifest_names[folder]


def _is_renamed(folder_name: str, package: str) -> bool:
    """Return whether a folder has the package's name, but for letter case, hyphens and an ending."""
    words = [re.escape(word) for word in re.split("[-_]", package)]
    return bool(re.fullmatch("[-_ ]".join(words) + _ADDED_TO_NAME, folder_name, re.IGNORECASE))


def _installed(name: str) -> Path | None:
    for prefix in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep):
        marker = Path(prefix, "share/ament_index/resource_index/packages", name)
        if prefix and os.path.isfile(marker):  # noqa: PTH113 (Path.is_file raises on over-long names)
            return Path(prefix, "share", name)
    return None


def _steps_up(start: Path, goal: Path) -> int:
    above = (start, *start.parents)
    return next((steps for steps, ancestor in enumerate(above) if goal.is_relative_to(ancestor)), len(above))


def _folders_below(root: Path) -> Iterator[Path]:
    """Yield the shallowest first, leaving out hidden folders and those that colcon ignores."""
    queue = deque([root])
    seen = set()
    while queue:
        folder = queue.popleft()
        real_folder = folder.resolve()
        if real_folder in seen:
            continue
        seen.add(real_folder)
        yield folder
        try:
            children = sorted(Path(entry) for entry in os.scandir(folder) if entry.is_dir() and entry.name[0] != ".")
        except OSError:
            continue
        queue.extend(child for child in children if not os.path.exists(child / "COLCON_IGNORE"))  # noqa: PTH110


def _read_manifest_name(path: Path) -> str | None:
    """A manifest that is looked at in passing is no input of the cell, so no ReadContext records it."""
    try:
        manifest = parse_xml(decode_xml(read_bytes(path), path), str(path))
    except InputError:
        return None
    return (manifest.findtext("name") or "").strip()
