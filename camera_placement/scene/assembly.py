"""Put a cell file's URDF, trajectories and people together into a Scene."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.cell_file import DEFAULT_TIME_STEPS, CellFile
from camera_placement.errors import InputError, blame, unknown
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.link_shapes import MeshStore, link_shapes
from camera_placement.scene.locator import Locator
from camera_placement.scene.people import person_part
from camera_placement.scene.scene import Part, Role, Scene
from camera_placement.scene.trajectory import Trajectory
from camera_placement.scene.trajectory_yaml import read_trajectory_yaml
from camera_placement.scene.urdf import parse_urdf, read_urdf


def assemble_scene(
    config: CellFile,
    folder: Path,
    locator: Locator,
    notes: list[str],
    urdf_text: str | None = None,
    given_trajectories: Sequence[Trajectory] | None = None,
) -> Scene:
    """Read every file that `config` names, relative to `folder`, and sample the motion.

    `urdf_text` and `given_trajectories` take the place of `cell.urdf` and `trajectories`.
    """
    if urdf_text is not None:
        description = parse_urdf(urdf_text, folder)
    elif config.cell.urdf is None:
        raise InputError("cell.urdf: is required")
    else:
        with blame("cell.urdf"):
            description = read_urdf(locator.find(config.cell.urdf, folder), config.cell.xacro_args, locator, notes)
    tree = KinematicTree(description)
    for link in config.cell.ignore_links:
        if link not in tree.links:
            raise InputError(f"cell.ignore_links: {unknown('link', link, tree.links)}")
    trajectories = list(given_trajectories or ())
    for index, entry in enumerate(config.trajectories if given_trajectories is None else ()):
        with blame(f"trajectories[{index}]"):
            trajectories.append(read_trajectory_yaml(locator.find(entry.file, folder), notes))

    end_s = max([0.0, *(t.times_s[-1] for t in trajectories), *(person.path[-1].time for person in config.people)])
    times_s = np.linspace(0, end_s, config.time_steps or (DEFAULT_TIME_STEPS if end_s else 1))
    moved = _moved_joints(trajectories, tree, times_s)
    with blame("cell.joint_positions"):
        for joint in config.cell.joint_positions:
            tree.require_movable(joint)
    held = {joint: np.full(len(times_s), value) for joint, value in config.cell.joint_positions.items()}
    world_from_links = tree.root_from_links(held | moved, len(times_s))
    dynamic_links = tree.links_moved_by(moved)

    store, parts = MeshStore(locator, notes), []
    for shape in link_shapes(description, config.cell.geometry, config.cell.ignore_links, store, notes):
        poses = world_from_links[shape.link] @ shape.link_from_mesh
        if shape.link in dynamic_links:
            parts.append(Part(shape.link, Role.ROBOT, shape.mesh, poses, shape.rgba))
        else:
            parts.append(Part(shape.link, Role.STRUCTURE, shape.mesh, poses[:1], shape.rgba))
    for index, person in enumerate(config.people):
        with blame(f"people[{index}].mesh"):
            parts.append(person_part(f"person_{index + 1}", person, times_s, store, folder))
    return Scene(tree.root, times_s, tuple(parts))


def _moved_joints(
    trajectories: list[Trajectory], tree: KinematicTree, times_s: NDArray[np.float64]
) -> dict[str, NDArray[np.float64]]:
    positions: dict[str, NDArray[np.float64]] = {}
    for trajectory in trajectories:
        with blame(trajectory.source):
            for joint in trajectory.joint_names:
                tree.require_movable(joint)
                if joint in positions:
                    raise InputError(f"joint '{joint}' is already moved by an earlier trajectory")
        positions |= trajectory.sample(times_s)
    return positions
