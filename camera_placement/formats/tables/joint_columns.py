"""Find the column of each joint in a table: by the joint's name, or by the numbers of the axes."""

from collections.abc import Collection, Sequence
from pathlib import Path

from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.tables.headings import (
    COMMANDED_WORDS,
    EXTERNAL_AXIS_WORDS,
    MEASURED_WORDS,
    POSITION_WORDS,
    VELOCITY_WORDS,
    Heading,
    words_of,
)

_Stem = tuple[str, ...]  # The words of a heading, without its number.

_YASKAWA_AXES = ("s", "l", "u", "r", "b", "t")
_BESIDE_A_POSITION = POSITION_WORDS | MEASURED_WORDS | COMMANDED_WORDS
# These letters also stand for acceleration and pressure.
_WEAK_LETTERS = frozenset({"a", "p"})


def columns_named_as_joints(
    path: Path, headings: Sequence[Heading], known_joints: Collection[str]
) -> dict[str, Heading]:
    """Find the headings that name a joint: 'elbow', 'Elbow', 'elbow_pos' or '/joint_states/elbow/position'.

    Args:
        path: The file, for errors.
        headings: The columns to choose from.
        known_joints: The URDF's joints, as the file would name them.

    Returns:
        The column of each joint that has one. A measured position is preferred to a commanded one.
    """
    words_of_joint = {joint: words_of(joint) for joint in known_joints}
    found: dict[str, list[tuple[int, Heading]]] = {}
    for heading in headings:
        if match := _joint_named(heading, words_of_joint):
            joint, rank = match
            found.setdefault(joint, []).append((rank, heading))

    columns = {}
    for joint, ranked in found.items():
        best_rank = min(rank for rank, _ in ranked)
        best = [heading for rank, heading in ranked if rank == best_rank]
        if len(best) > 1:
            raise InputError(f"{path}: has two columns for '{joint}'; choose with `joints` and `columns`")
        columns[joint] = best[0]
    return columns


def numbered_axes(path: Path, headings: Sequence[Heading]) -> list[Heading]:
    """Find the run of columns that holds the positions of a robot's own axes, such as q1 to q6, or S to T.

    Returns:
        Those columns in the order of their numbers, or none. Measured positions are preferred to commanded ones.
    """
    runs = _runs(headings)
    ranks = {stem: rank for stem in runs if (rank := _rank_of_run(stem, runs)) is not None}
    if not ranks:
        return yaskawa_axes(headings)

    best = [runs[stem] for stem in ranks if ranks[stem] == min(ranks.values())]
    if len(best) > 1:
        starts = " or ".join(f"'{run[0].text}'" for run in best)
        raise InputError(f"{path}: the positions could begin at {starts}; choose with `joints` and `columns`")
    if len({_number(heading) for heading in best[0]}) < len(best[0]):
        raise InputError(f"{path}: two columns like '{best[0][0].text}' have the same number; choose with `columns`")
    return best[0]


def external_axes(headings: Sequence[Heading]) -> list[Heading]:
    """Return the columns of external axes, such as KUKA's E1 and E2, in the order of their numbers."""
    for stem, run in _runs(headings).items():
        if EXTERNAL_AXIS_WORDS.intersection(stem) and set(stem) <= EXTERNAL_AXIS_WORDS | _BESIDE_A_POSITION:
            return run
    return []


def yaskawa_axes(headings: Sequence[Heading]) -> list[Heading]:
    """Return the columns S, L, U, R, B and T, or none if one of them is missing."""
    by_letter: dict[str, list[Heading]] = {}
    for heading in headings:
        words = [word for word in words_of(heading.name) if word not in _BESIDE_A_POSITION]
        if len(words) == 1 and heading.unit != "s":
            by_letter.setdefault(words[0], []).append(heading)
    # Beside a capital T, a small t is the time.
    by_letter["t"] = [each for each in by_letter.get("t", []) if each.name != "t"] or by_letter.get("t", [])
    if any(len(by_letter.get(letter, [])) != 1 for letter in _YASKAWA_AXES):
        return []
    return [by_letter[letter][0] for letter in _YASKAWA_AXES]


def warn_of_crossed_names(path: Path, columns: dict[str, Heading], context: ReadContext) -> None:
    """Warn if 'A1' became another joint than `joint_a1`, as when `joints` lists a rail first."""
    for joint, heading in columns.items():
        namesakes = [other for other in columns if words_of(other)[-len(heading.words) :] == heading.words]
        if namesakes and joint not in namesakes:
            context.warn(
                f"{path.name}: '{heading.text}' was read as '{joint}', not as '{namesakes[0]}'; "
                "check the order of `joints`, in which external axes come last"
            )
            return


def _joint_named(heading: Heading, words_of_joint: dict[str, tuple[str, ...]]) -> tuple[str, int] | None:
    """Return the joint whose position a heading names, and a rank that is lower for a better column."""
    if heading.name in words_of_joint:
        return heading.name, 0
    if "/s" in heading.unit:
        return None
    words = heading.words
    if "joint_state" in heading.name:  # PlotJuggler begins with the topic, which may be in any namespace.
        words = words_of(heading.name[heading.name.index("joint_state") :])

    matches = []
    for joint, joint_words in words_of_joint.items():
        for start in range(len(words) - len(joint_words) + 1):
            end = start + len(joint_words)
            rest = words[:start] + words[end:]
            if joint_words and words[start:end] == joint_words and set(rest) <= _BESIDE_A_POSITION:
                matches.append((len(rest), joint, 1 + _rank_of_source(rest)))
    # The joint whose name covers most of the heading wins, if there is only one.
    matches.sort()
    if not matches or (len(matches) > 1 and matches[0][0] == matches[1][0]):
        return None
    return matches[0][1:]


def _rank_of_source(words: Sequence[str]) -> int:
    if MEASURED_WORDS.intersection(words):
        return 0
    return 2 if COMMANDED_WORDS.intersection(words) else 1


def _number_place(heading: Heading) -> int | None:
    places = [place for place, word in enumerate(heading.words) if word.isdecimal()]
    return places[-1] if places else None


def _number(heading: Heading) -> int:
    return int(heading.words[_number_place(heading) or 0])


def _runs(headings: Sequence[Heading]) -> dict[_Stem, list[Heading]]:
    """Group the headings that differ only in their last number."""
    runs: dict[_Stem, list[Heading]] = {}
    for heading in headings:
        place = _number_place(heading)
        if place is not None:
            stem = heading.words[:place] + heading.words[place + 1 :]
            is_a_rate = "/s" in heading.unit
            runs.setdefault((*stem, "speed") if is_a_rate else stem, []).append(heading)
    return {stem: sorted(run, key=_number) for stem, run in runs.items()}


def _rank_of_run(stem: _Stem, runs: dict[_Stem, list[Heading]]) -> tuple[int, bool] | None:
    """Return how likely a run is to hold the positions, lower being likelier. None if its words say nothing of that."""
    if not set(stem) <= _BESIDE_A_POSITION | _WEAK_LETTERS:
        return None
    is_weak = len(stem) == 1 and stem[0] in _WEAK_LETTERS
    beside_velocities = any(len(other) == 1 and other[0] in VELOCITY_WORDS for other in runs)
    if stem == ("a",) and beside_velocities:
        return None  # Accelerations.
    if stem == ("j",) and beside_velocities and ("a",) in runs:
        return None  # Jerks, for all that one can tell.

    # A capital A is KUKA's name for an axis. A small one is not enough where another letter could be the position.
    rivals = [other for other in runs if other != stem and len(other) == 1 and len(runs[other]) == len(runs[stem])]
    if stem == ("a",) and runs[stem][0].name.startswith("a") and rivals:
        return None
    return _rank_of_source(stem), is_weak
