"""Find the files that paths, `file://`, `package://` and `model://` name. No choice between two is made silently."""

import filecmp
import os
import re
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import unquote

from camera_placement.errors import InputError
from camera_placement.files.notes import Note, Severity
from camera_placement.files.packages import Candidate, Evidence, PackageIndex

_PACKAGE_ADDRESS = re.compile(r"package:/{2,3}(?P<package>[^/]+)/*(?P<path>.*)")
_MODEL_ADDRESS = re.compile(r"model://(?P<model>[^/]+)/*(?P<path>.*)")
_FIND_COMMAND = re.compile(r"(?:file://)?\$\(find\s+(?P<package>[^\s)]+)\)/*(?P<path>.*)")
_NO_PACKAGE = "package:///"  # onshape-to-robot writes this when it is given no package name.
_MOST_PLACES_LISTED = 3
_GUESSES = (Evidence.SIMILAR_NAME, Evidence.HOLDS_THE_FILE)

OnNote = Callable[[Note], object]


class Locator:
    """Resolves references to files.

    Attributes:
        package_paths: The folders under which ROS packages are sought, before the ament index.
    """

    def __init__(self, package_paths: Sequence[Path] = ()) -> None:
        self.package_paths = tuple(package_paths)
        self._packages = PackageIndex(package_paths)

    def find(
        self, reference: str, *folders: Path, fallbacks: Sequence[Path] = (), on_note: OnNote | None = None
    ) -> Path:
        """Find the file or folder that a reference names.

        Args:
            reference: A path, a `file://`, `package://` or `model://` address, or a path after `$(find package)`.
            folders: The folder of the file that names it, or of each file that may. Relative paths start there.
            fallbacks: Where else a relative path may start, if it is in none of `folders`.
            on_note: Is told of each guess, and of each other file that the reference could mean.

        Returns:
            A path that exists.

        Raises:
            InputError: Nothing matches, or different files match equally well.
        """
        search = _Search(reference, on_note)
        text = reference.strip().replace("\\", "/")
        if text.startswith(_NO_PACKAGE):
            path = text.removeprefix(_NO_PACKAGE)
            further = [*fallbacks, *(folder.resolve().parent for folder in folders)]
            if "/" not in path or any(search.within(folder, path) for folder in (*folders, *further)):
                return search.from_folders(path, folders, further)

        in_package = _PACKAGE_ADDRESS.fullmatch(text) or _FIND_COMMAND.fullmatch(text)
        if in_package:
            name = in_package["package"]
            candidates = self._packages.candidates(name, [*folders, *fallbacks])
            found = search.from_packages(in_package["path"], name, candidates)
            if found is None:
                listed = self._listed_paths()
                raise InputError(f"package '{name}' is not under cell.package_paths ({listed}) nor in the ament index")
            return found

        if in_model := _MODEL_ADDRESS.fullmatch(text):
            # A model's folder has exactly its name. A like name would be another model, such as `table_2`.
            name = in_model["model"]
            candidates = self._packages.candidates(name, [*folders, *fallbacks])
            exact = [each for each in candidates if each.rank.evidence not in _GUESSES]
            found = search.from_packages(unquote(in_model["path"]), name, exact)
            if found is None:
                raise InputError(f"model '{name}' is not under cell.package_paths ({self._listed_paths()})")
            return found

        if text.startswith("file://"):
            text = text.removeprefix("file://").removeprefix("localhost")
        elif "://" in text:
            raise InputError(f"'{reference}' is not a path, file:// or package://; nothing is fetched from a network")
        else:
            text = os.path.expanduser(text)  # noqa: PTH111 (Path.expanduser raises for an unknown user)
        return search.from_folders(text, folders, fallbacks)

    def _listed_paths(self) -> str:
        return ", ".join(os.path.normpath(path) for path in self.package_paths) or "none given"


class _Search:
    """The search for one reference."""

    def __init__(self, reference: str, on_note: OnNote | None) -> None:
        self._reference = reference
        self._on_note = on_note
        self._respelt: set[Path] = set()

    def within(self, folder: Path, path: str) -> Path | None:
        """Return the file at `path` from `folder`, or the one that Windows or macOS would open for it."""
        spellings = [path, unquote(path)] if "://" in self._reference else [path]
        for spelling in spellings:
            if os.path.exists(folder / spelling):  # noqa: PTH110 (Path.exists raises on over-long names)
                return folder / spelling
        for spelling in spellings:
            found = _in_any_letter_case(folder / spelling)
            if found:
                self._respelt.add(found)
                return found
        return None

    def from_folders(self, path: str, folders: Sequence[Path], fallbacks: Sequence[Path]) -> Path:
        """Return the one match from `folders`, or else the one from `fallbacks`."""
        first_choices = self._matches(path, folders)
        second_choices = self._matches(path, fallbacks)
        equals = first_choices or second_choices
        if not equals:
            raise self._not_found(path, [*folders, *fallbacks])
        return self._choose(equals, second_choices, Severity.NOTE)

    def from_packages(self, path: str, name: str, candidates: list[Candidate]) -> Path | None:
        """Return the match in the best candidate for the package `name`, or None if there is no such package."""
        if not path:  # Any folder holds itself.
            candidates = [each for each in candidates if each.rank.evidence is not Evidence.HOLDS_THE_FILE]
        if not candidates:
            return None
        best = candidates[0]
        matches = {each: found for each in candidates if (found := self.within(each.folder, path))}
        is_certain = best.rank.evidence <= Evidence.MANIFEST
        if not matches and best.rank.evidence is Evidence.HOLDS_THE_FILE:
            return None
        if not matches or (is_certain and best not in matches):
            raise self._not_found(path, [best.folder])

        chosen = next(iter(matches))
        self._explain_package(name, chosen, best)
        rivals = [each for each in matches if _is_rival(each, chosen)]
        equals = [matches[each] for each in [chosen, *rivals] if each.rank == chosen.rank]
        # A sourced workspace holds most packages twice, as source and as installed.
        severity = Severity.NOTE if chosen.rank.evidence is Evidence.INSTALLED and not path else Severity.WARNING
        return self._choose(equals, [matches[each] for each in rivals], severity)

    def _explain_package(self, name: str, chosen: Candidate, best: Candidate) -> None:
        taken = f"package '{name}' was taken to be {chosen.folder}"
        if chosen.rank.evidence is Evidence.HOLDS_THE_FILE:
            self._tell(Severity.WARNING, f"{taken}, which has another name: check that it is the right one")
        elif chosen is not best and not _are_nested(chosen.folder, best.folder):
            self._tell(Severity.WARNING, f"{taken}, because {best.folder} does not hold '{self._reference}'")
        elif chosen.rank.evidence is Evidence.SIMILAR_NAME:
            self._tell(Severity.NOTE, taken)

    def _matches(self, path: str, folders: Sequence[Path]) -> list[Path]:
        found = (self.within(folder, path) for folder in folders)
        return [match for match in found if match]

    def _choose(self, equals: list[Path], others: list[Path], severity: Severity) -> Path:
        """Return the first of `equals`, which must all have the same content, and tell of `others` that differ."""
        chosen = equals[0]
        differing = _listed([other for other in equals if not _same_content(chosen, other)])
        if differing:
            raise InputError(
                f"'{self._reference}' could be {_listed([chosen])} or {differing}, which differ; "
                "write a path that fits only one, or list only one of them in cell.package_paths"
            )
        differing = _listed([other for other in others if not _same_content(chosen, other)])
        if differing:
            self._tell(severity, f"'{self._reference}' was taken to be {_listed([chosen])}, and not {differing}")
        if chosen in self._respelt:
            self._tell(Severity.NOTE, f"'{self._reference}' is spelt otherwise on disk, and was taken to be {chosen}")
        return chosen

    def _not_found(self, path: str, folders: Sequence[Path]) -> InputError:
        sought = _listed([folder / path for folder in folders])
        return InputError(f"'{self._reference}' was not found (sought at {sought})")

    def _tell(self, severity: Severity, text: str) -> None:
        if self._on_note:
            self._on_note(Note(severity, text))


def _is_rival(other: Candidate, chosen: Candidate) -> bool:
    """Return whether `other` could be a second copy of the chosen package."""
    if other is chosen:
        return False
    if other.rank.evidence is Evidence.MANIFEST:
        return True
    # A package often has a folder of its own name within it, for its code.
    return not _are_nested(other.folder, chosen.folder)


def _are_nested(first: Path, second: Path) -> bool:
    return first.is_relative_to(second) or second.is_relative_to(first)


def _listed(paths: list[Path]) -> str:
    distinct = list(dict.fromkeys(os.path.normpath(path) for path in paths))
    return ", ".join(distinct[:_MOST_PLACES_LISTED])


def _same_content(first: Path, second: Path) -> bool:
    """Return whether two files, or all the files in two folders, are the same."""
    try:
        if first.samefile(second):
            return True
        if not (first.is_dir() and second.is_dir()):
            return filecmp.cmp(first, second, shallow=False)
        names = {entry.name for entry in first.iterdir()}
        if names != {entry.name for entry in second.iterdir()}:
            return False
        return all(_same_content(first / name, second / name) for name in names)
    except OSError:
        return False


def _in_any_letter_case(path: Path) -> Path | None:
    """Return the one path on disk that differs from `path` only in letter case, or in how accents are encoded."""
    found = Path(path.anchor)
    for part in path.relative_to(path.anchor).parts:
        if os.path.exists(found / part):  # noqa: PTH110
            found /= part
            continue
        try:
            alike = [entry for entry in found.iterdir() if _folded(entry.name) == _folded(part)]
        except OSError:
            return None
        if len(alike) != 1:
            return None
        found = alike[0]
    return found


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
