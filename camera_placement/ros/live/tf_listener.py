"""Look up where one frame is in another, from the latest TF messages."""

from typing import NamedTuple

import numpy as np
from geometry_msgs.msg import Transform
from numpy.typing import NDArray
from tf2_msgs.msg import TFMessage

from camera_placement.errors import InputError, blame
from camera_placement.ros.messages.poses import matrix_of_transform


class _Edge(NamedTuple):
    parent: str
    parent_from_child: Transform
    is_static: bool


class Lookup(NamedTuple):
    """Where a frame is in a target frame.

    Attributes:
        target_from_frame: Its (4, 4) pose.
        frames: The frames whose transforms to their parents were used.
        is_static: Whether all those transforms came from `/tf_static`.
    """

    target_from_frame: NDArray[np.float64]
    frames: frozenset[str]
    is_static: bool


class LatestTransforms:
    """The last transform that was heard for each frame. One thread may add while another looks up.

    tf2's own buffer cannot tell whose a transform is, and optimizer_node's planned poses must not pass for real ones.
    """

    def __init__(self) -> None:
        self._edges: dict[str, _Edge] = {}

    def add(self, message: TFMessage, is_static: bool) -> None:
        """Take the transforms of a message."""
        for each in message.transforms:
            self._edges[each.child_frame_id.lstrip("/")] = _Edge(
                each.header.frame_id.lstrip("/"), each.transform, is_static
            )

    def look_up(self, frame: str, target: str) -> Lookup | None:
        """Return where `frame` is in `target`, or None if no transforms connect them yet."""
        edges = dict(self._edges)
        above_frame = _ancestors(frame, edges)
        above_target = _ancestors(target, edges)
        common = next((name for name in above_frame if name in above_target), None)
        if common is None:
            return None

        frame_side = above_frame[: above_frame.index(common)]
        target_side = above_target[: above_target.index(common)]
        target_from_frame = np.linalg.inv(_chained(target_side, edges)) @ _chained(frame_side, edges)
        used = frozenset(frame_side + target_side)
        return Lookup(target_from_frame, used, all(edges[name].is_static for name in used))


def _ancestors(frame: str, edges: dict[str, _Edge]) -> list[str]:
    """Return a frame, its parent, and so on to the top of its tree."""
    chain = [frame]
    while chain[-1] in edges:
        parent = edges[chain[-1]].parent
        if parent in chain:
            raise InputError(f"TF has a loop: {' -> '.join([*chain, parent])}")
        chain.append(parent)
    return chain


def _chained(frames: list[str], edges: dict[str, _Edge]) -> NDArray[np.float64]:
    """Return the pose of the first frame in the parent of the last."""
    top_from_frame = np.eye(4)
    for frame in frames:
        with blame(f"TF: frame '{frame}'"):
            top_from_frame = matrix_of_transform(edges[frame].parent_from_child) @ top_from_frame
    return top_from_frame
