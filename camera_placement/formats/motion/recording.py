"""What a motion file holds, before it is matched with a URDF."""

from collections.abc import Mapping
from dataclasses import dataclass, field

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
