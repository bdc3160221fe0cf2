"""optimizer_node's way to scene_node's cell."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from std_srvs.srv import Trigger

import camera_placement.msg as msg
from camera_placement import api
from camera_placement.ros.live.waiting import Waiter
from camera_placement.ros.messages.cell_messages import cell_of_message
from camera_placement.ros.running import CELL_ID_SERVICE, CELL_TOPIC, LATCHED, RESAMPLE_SERVICE, log_failure
from camera_placement.srv import ResampleCell

_ASK_AGAIN_S = 1.0  # A killed node's services seem to be there for some seconds more.
_NOT_READY_PAUSE_S = 0.1


@dataclass(frozen=True)
class LoadedCell:
    """A cell of scene_node's, perhaps changed for one goal.

    Attributes:
        id: The id of the published cell that it comes from.
        cell: The cell.
        links: The names of all the URDF's links.
        logged: The notes and warnings that scene_node has logged about it.
    """

    id: str
    cell: api.Cell
    links: frozenset[str]
    logged: tuple[str, ...]


class _Published(NamedTuple):
    """What scene_node last published: a cell, or why there is none."""

    id: str = ""
    loaded: LoadedCell | None = None
    error: str = ""


class CellClient:
    """Keeps the cell last published, and tells `on_cell` of each new one: None if it could not be loaded."""

    def __init__(self, node: Node, on_cell: Callable[[LoadedCell | None], None]) -> None:
        self._node = node
        self._on_cell = on_cell
        self._latest = _Published()
        node.create_subscription(msg.Cell, CELL_TOPIC, self._on_message, LATCHED)
        group = MutuallyExclusiveCallbackGroup()
        self._id_client = node.create_client(Trigger, CELL_ID_SERVICE, callback_group=group)
        self._resample_client = node.create_client(ResampleCell, RESAMPLE_SERVICE, callback_group=group)

    def current(self, request: Any, give_up: Callable[[], bool]) -> LoadedCell:
        """Return the cell that scene_node has now.

        Args:
            request: A goal or request. Its `trajectories`, `people` and `time_steps`, if set, replace the cell's.
            give_up: Says whether to stop waiting for scene_node.
        """
        waiter = Waiter(self._node, "cell arrived from scene_node", "scene_timeout_s", give_up)
        # The topic alone would not do: a goal sent just after `load_cell` can overtake the new cell.
        while not self._has_caught_up(waiter):
            pass
        latest = self._latest

        motion = {field: getattr(request, field) for field in ResampleCell.Request.get_fields_and_field_types()}
        if any(motion.values()):
            waiter.reason = "it has not finished sampling the motion"
            reply = waiter.call(self._resample_client, ResampleCell.Request(**motion))
            logged = latest.loaded.logged if latest.loaded else ()
            return replace(_loaded(reply.cell), id=latest.id, logged=logged)
        if latest.loaded is None:
            raise api.InputError(latest.error)
        return latest.loaded

    def _has_caught_up(self, waiter: Waiter) -> bool:
        """Ask scene_node once which cell it has, and wait a little for that one to arrive."""
        reply = waiter.call(self._id_client, Trigger.Request(), _ASK_AGAIN_S)
        if reply is None:
            return False
        if not reply.success:
            waiter.reason = reply.message
            waiter.pause(_NOT_READY_PAUSE_S)
            return False
        return waiter.until(lambda: self._latest.id == reply.message, _ASK_AGAIN_S)

    def _on_message(self, message: msg.Cell) -> None:
        if message.id == self._latest.id:
            return  # scene_node was restarted, and the placement still holds.
        try:
            loaded = _loaded(message)
        except Exception as error:
            self._latest = _Published(message.id, error=log_failure(self._node, error))
            self._on_cell(None)
        else:
            self._on_cell(loaded)
            self._latest = _Published(message.id, loaded)


def _loaded(message: msg.Cell) -> LoadedCell:
    return LoadedCell(message.id, cell_of_message(message), frozenset(message.links), tuple(message.logged))
