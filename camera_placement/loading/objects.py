"""Objects that follow a path, or that a link carries for a while."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.loading.additions import Addition
from camera_placement.loading.mechanism import Mechanism
from camera_placement.scene.kinematics import Positions
from camera_placement.scene.queries.rooms import is_as_large_as_a_room
from camera_placement.scene.scene import Part, Role, rigid_poses

_Array = NDArray[np.float64]

_LONGEST_GRASP_M = 0.5  # from a link's origin to what it picks up


def event_times_s(addition: Addition) -> _Array:
    """Return when an object reaches its waypoints, and when it is picked up and put down."""
    path_s = [point.time for point in addition.config.path or ()]
    return np.array([0.0, *path_s, *(time_s for grip in addition.config.carried for time_s in grip.window)])


def object_parts(addition: Addition, mechanism: Mechanism, moved: Positions, times_s: _Array) -> list[Part]:
    """Place an object that is not part of the structure.

    Args:
        addition: The object.
        mechanism: The links that may carry it.
        moved: The positions of the joints that move, at `times_s`.
        times_s: The times.

    Returns:
        A part for each shape. While a link carries it, it belongs to the robot. So one that is picked up has two
        parts for each shape, of which one is present at a time.
    """
    config = addition.config
    links = mechanism.root_from_links(moved, len(times_s))
    root_from_object, is_held = _poses(addition, mechanism, links, times_s)

    is_robot = config.hazard or config.link in mechanism.tree.links_moved_by(moved)
    parts = [shape.placed(Role.ROBOT if is_robot else Role.OBJECT, root_from_object) for shape in addition.shapes]
    # Nobody can hide in a solid, so what is large enough to be a cabin must not be taken for one.
    parts = [replace(p, inside="air") if p.inside == "auto" and is_as_large_as_a_room(p.mesh) else p for p in parts]
    if is_robot or not config.carried:
        return parts
    lying = [replace(part, present=~is_held) for part in parts]
    return lying + [replace(part, role=Role.ROBOT, present=is_held) for part in parts]


def check_grips(addition: Addition, mechanism: Mechanism, moved: Positions, context: ReadContext) -> None:
    """Refuse a grip by a link that follows no clock, and warn of one that is far from the object."""
    tree = mechanism.tree
    for grip in addition.config.carried:
        if grip.link in tree.links_moved_by(moved.keys() - set(mechanism.played)):
            raise InputError(f"'{addition.name}': '{grip.link}' takes random poses, so it cannot pick anything up")
        time_s = np.array(grip.window[:1])
        links = _played_links(mechanism, time_s)
        root_from_object, _ = _poses(addition, mechanism, links, time_s)
        corners_m = [shape.placed(Role.OBJECT, root_from_object).box_corners_m()[0] for shape in addition.shapes]
        link_m = links[grip.link][0, :3, 3]
        gaps_m = [np.linalg.norm(link_m - link_m.clip(box_m.min(axis=0), box_m.max(axis=0))) for box_m in corners_m]
        if min(gaps_m, default=0) > _LONGEST_GRASP_M:
            context.warn(
                f"'{addition.name}' is {min(gaps_m):.2f} m from '{grip.link}' when that picks it up at "
                f"{grip.window[0]:g} s; check its place, and the `window` under `carried`"
            )


def _played_links(mechanism: Mechanism, times_s: _Array) -> dict[str, _Array]:
    return mechanism.root_from_links(mechanism.positions(times_s), len(times_s))


def _poses(
    addition: Addition, mechanism: Mechanism, links: dict[str, _Array], times_s: _Array
) -> tuple[_Array, NDArray[np.bool_]]:
    """Return the (steps, 4, 4) poses of an object's frame, and when it is held, given the links' poses at the steps."""
    root_from_object = _on_path(addition, mechanism, links, times_s)
    is_held = np.zeros(len(times_s), bool)
    where_left = None
    for grip in addition.config.carried:
        window_s = np.array(grip.window)
        links_then = _played_links(mechanism, window_s)
        if where_left is None:
            where_left = _on_path(addition, mechanism, links_then, window_s)[0]
        at_pick, at_release = links_then[grip.link]
        link_from_object = np.linalg.inv(at_pick) @ where_left
        where_left = at_release @ link_from_object

        in_grip = (window_s[0] <= times_s) & (times_s <= window_s[1])
        root_from_object[in_grip] = links[grip.link][in_grip] @ link_from_object
        root_from_object[times_s > window_s[1]] = where_left
        is_held |= in_grip
    return root_from_object, is_held


def _on_path(addition: Addition, mechanism: Mechanism, links: dict[str, _Array], times_s: _Array) -> _Array:
    """Return where the object's frame is if nothing picks it up."""
    path = addition.config.path
    root_from_carrier = links[addition.config.link or mechanism.tree.root]
    if not path:
        return root_from_carrier.copy()
    table = np.array([(*point.position, point.yaw_deg) for point in path])
    now = np.column_stack([np.interp(times_s, [point.time for point in path], column) for column in table.T])
    return root_from_carrier @ rigid_poses(now[:, :3], np.outer(now[:, 3], [0, 0, 1]))
