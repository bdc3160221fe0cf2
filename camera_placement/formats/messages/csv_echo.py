"""Read messages that were printed one to a line, by `ros2 topic echo --csv` or `rostopic echo -p`.

Both print a message's fields in order, with every array spread over as many cells as it has values. The joints' names
are among the cells, and may differ from line to line.
"""

import math
import re
from collections import deque
from collections.abc import Collection
from pathlib import Path

from camera_placement.errors import InputError, blame
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.messages.echo_text import CUT_SHORT
from camera_placement.formats.messages.joint_states import JointStateLog
from camera_placement.formats.messages.plans import PlanMessage, PlanPoint, echoed_plans, recording_of_plans
from camera_placement.formats.motion.recording import Recording

# ROS 1 prints a heading, and then on each line the arrival in ns, a counter, the stamp in ns, and the frame.
_ROS1_HEADING = re.compile(
    r"%time,field\.header\.seq,field\.header\.stamp,field\.header\.frame_id,field\.(joint_)?name"
)
_ROS1_POINT_FIELD = re.compile(r"field\.points(\d+)\.([a-z_]+)\d*")
# ROS 2 prints no heading. Each line has the stamp's seconds and nanoseconds, and the frame.
_ROS2_LINE = re.compile(r"\d+,\d{1,9},(?![-+.\d]+,)[^,]*,(.+)")
_LARGEST_STAMP = 1e20


class _Line:
    """The cells of a line, to be taken from the left."""

    def __init__(self, text: str, known_joints: Collection[str]) -> None:
        self.cells = deque(cell.strip() for cell in text.split(","))
        self._known_joints = known_joints
        if "..." in self.cells:
            raise InputError(CUT_SHORT)

    def text(self) -> str:
        if not self.cells:
            raise InputError("ends in the middle of a message")
        return self.cells.popleft()

    def number(self) -> float:
        cell = self.text()
        if not _is_number(cell):
            raise InputError(f"'{cell[:40]}' is not a number")
        return float(cell)

    def time(self) -> float:
        value = self.number()
        if not 0 <= value < _LARGEST_STAMP:
            raise InputError(f"{value:g} is not a time")
        return value

    def ros2_time_s(self) -> float:
        seconds = self.time()
        return seconds + self.time() * 1e-9

    def names(self) -> list[str]:
        names: list[str] = []
        while self.cells and self._is_name(self.cells[0]) and self.cells[0] not in names:
            names.append(self.text())
        return names

    def array(self, joint_count: int) -> list[float]:
        """Take a value for each joint. An empty array is an empty cell in ROS 2, and no cell at all in ROS 1."""
        if self.cells and self.cells[0]:
            return [self.number() for _ in range(joint_count)]
        if self.cells:
            self.text()
        return []

    def _is_name(self, cell: str) -> bool:
        # Some robots name their joints 1, 2, 3. Positions are always printed with a point or an exponent.
        return cell in self._known_joints or (cell != "" and not _is_number(cell))


def holds_csv_messages(start_of_text: str, known_joints: Collection[str]) -> bool:
    """Tell whether a file begins as one of the two tools writes it."""
    first_line = start_of_text.lstrip().partition("\n")[0]
    if _ROS1_HEADING.match(first_line):
        return True
    match = _ROS2_LINE.match(first_line)
    # Without a joint's name, this could be any table with no headings and some text.
    return match is not None and any(cell in known_joints for cell in match[1].split(","))


def refuse_resaved_echo(start_of_text: str, path: Path) -> None:
    """Refuse an echo that a spreadsheet has changed. As a table, its joints would be told by order, not by name."""
    if re.search(r"field\.(joint_)?names?0", start_of_text, re.IGNORECASE):
        raise InputError(
            f"{path}: comes from `rostopic echo -p`, but has been changed since; give it as that tool wrote it"
        )


def read_csv_messages(text: str, path: Path, known_joints: Collection[str], context: ReadContext) -> Recording:
    """Read `JointState` or `JointTrajectory` messages from a text for which `holds_csv_messages` is true."""
    lines = _whole_lines(text, path, context)
    headings = lines.pop(0)[1].split(",") if lines[0][1].startswith("%time") else []

    log = JointStateLog(path)
    plans = []
    for number, content in lines:
        with blame(f"{path}:{number}"):
            line = _Line(content, known_joints)
            arrival_s, stamp_s = _ros1_times_s(line) if headings else (0.0, line.ros2_time_s())
            line.text()  # The frame.
            names = line.names()
            if not names:
                raise InputError("names no joints")
            if headings and "joint_names" in headings[4]:
                points = _ros1_points(line, headings[4 + len(names) :])
                plans.append(PlanMessage(names, points, stamp_s, arrival_s))
            elif not headings and _is_ros2_plan(line, len(names)):
                plans.append(PlanMessage(names, _ros2_points(line, len(names)), stamp_s))
            else:
                log.add(names, _state_positions(line, len(names)), stamp_s, arrival_s)

    if not plans:
        context.note(f"{path.name}: {len(lines):,} echoed joint states were read")
        return log.recording(context)
    if len(plans) < len(lines):
        raise InputError(f"{path}: mixes plans with other lines")
    return recording_of_plans(path, plans, context) if headings else echoed_plans(path, plans, context)


def _whole_lines(text: str, path: Path, context: ReadContext) -> list[tuple[int, str]]:
    """Return the lines that hold something, with their numbers. The last is dropped if the tool was stopped in it."""
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), start=1) if line.strip()]
    if len(lines) > 1 and not text.endswith("\n") and lines[-1][1].count(",") < lines[-2][1].count(","):
        context.warn(f"{path.name} is cut off in its last line, which was left out")
        lines.pop()
    return lines


def _ros1_times_s(line: _Line) -> tuple[float, float]:
    """Return when a message arrived, and its stamp."""
    arrival_ns = line.time()
    line.number()  # The counter.
    stamp_ns = line.time()
    return arrival_ns * 1e-9, stamp_ns * 1e-9


def _state_positions(line: _Line, joint_count: int) -> list[float]:
    """Take the positions. The velocities and efforts are taken too, to find a cell too many or too few."""
    positions = line.array(joint_count)
    line.array(joint_count)
    line.array(joint_count)
    if any(line.cells):
        raise InputError(f"has more values than a JointState of {joint_count} joints")
    return positions


def _is_ros2_plan(line: _Line, joint_count: int) -> bool:
    """A joint state has three arrays. A plan's point has four, and a time."""
    cells = list(line.cells)
    taken = 0
    for _ in range(3):
        taken += joint_count if taken < len(cells) and cells[taken] else 1
    return len(cells) >= taken + 3


def _ros2_points(line: _Line, joint_count: int) -> list[PlanPoint]:
    points = []
    while line.cells:
        positions = line.array(joint_count)
        velocities = line.array(joint_count)
        accelerations = line.array(joint_count)
        line.array(joint_count)  # The efforts.
        points.append(PlanPoint(line.ros2_time_s(), positions, velocities, accelerations))
    return points


def _ros1_points(line: _Line, headings: list[str]) -> list[PlanPoint]:
    """Take the points of a plan. Only the headings show which arrays it has, and they fit the first message."""
    if len(line.cells) != len(headings):
        raise InputError("has another length than the heading; keep one plan, or echo without `-p`")
    fields_of_point: dict[str, dict[str, list[float]]] = {}
    for heading in headings:
        match = _ROS1_POINT_FIELD.fullmatch(heading)
        if match is None:
            raise InputError(f"the heading '{heading[:40]}' is not a field of a JointTrajectory")
        fields_of_point.setdefault(match[1], {}).setdefault(match[2], []).append(line.number())

    points = []
    for fields in fields_of_point.values():
        time_ns = fields.get("time_from_start", [math.nan])[0]
        arrays = [fields.get(key, []) for key in ("positions", "velocities", "accelerations")]
        points.append(PlanPoint(time_ns * 1e-9, *arrays))
    return points


def _is_number(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return True
