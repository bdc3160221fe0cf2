"""What a motion file holds, before it is matched with a URDF, and how its continuous joints wrap round."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.motion import TrajectoryConfig
from camera_placement.files.read_context import ReadContext
from camera_placement.scene.trajectory import Trajectory


@dataclass(frozen=True)
class Column:
    """Where in a table something was found.

    Attributes:
        label: What messages call the column: its heading in quotes, or "column 3".
        unit: The unit that its heading states, or "".
    """

    label: str
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Recording:
    """Trajectories on one clock, with the file's own joint names and units.

    Attributes:
        tracks: The trajectories. There are several where joints were logged at different times.
        is_log: Whether they hold measured samples, and not the waypoints of a plan.
        is_timed: Whether the file has times. If not, its points were put 1 s apart.
        seconds_are_assumed: Whether nothing in the file or the cell file says that its times are seconds.
        columns: For a table, the column of each joint.
    """

    tracks: list[Trajectory]
    is_log: bool
    is_timed: bool = True
    seconds_are_assumed: bool = False
    columns: Mapping[str, Column] = field(default_factory=dict)


def unwrapped(
    joint: str,
    positions_rad: NDArray[np.float64],
    context: ReadContext,
    *,
    is_log: bool,
    entry: TrajectoryConfig | None = None,
) -> NDArray[np.float64]:
    """Take a continuous joint the short way round where it wraps.

    Args:
        joint: The joint's name.
        positions_rad: Its positions, in the order of their times.
        context: Takes the notes.
        is_log: Whether the positions were measured. A log that leaps from +pi to -pi has turned a little, and a plan
            is followed as it is written.
        entry: The cell file's entry, if they come from a file. Its `wrapped` overrules `is_log`.
    """
    wrapped = entry.wrapped if entry else None
    leap_rad = np.abs(np.diff(positions_rad)).max(initial=0)
    stays_within_a_turn = np.ptp(positions_rad) <= 2 * math.pi + 1e-3
    if wrapped is None and leap_rad > math.pi and stays_within_a_turn:
        wrapped = is_log
        if is_log:
            advice = "; if it should not, set `wrapped: false`" if entry else ""
            context.note(f"'{joint}' wraps round, and was taken the short way{advice}")
        elif leap_rad > 1.5 * math.pi and np.abs(positions_rad).max() <= math.pi + 1e-3:
            advice = "set `wrapped: true`" if entry else "unwrap its positions"
            context.warn(f"'{joint}' turns {leap_rad:.2f} rad between two points; if it wraps, {advice}")
    return np.unwrap(positions_rad) if wrapped else positions_rad
