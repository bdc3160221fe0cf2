"""Describe a program's robots and objects in one way: as parts that ride on the links of a tree."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from camera_placement.loading.additions import Addition
from camera_placement.loading.mechanism import Mechanism
from camera_placement.loading.objects import object_parts
from camera_placement.scene.articulation import LinkShape
from camera_placement.scene.description import Joint, Link
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.motion import Motion, Mover, Playback
from camera_placement.scene.scene import Role
from camera_placement.scene.trajectory import Trajectory


def motion_of(
    mechanism: Mechanism,
    shapes: Sequence[LinkShape],
    objects: Sequence[Addition],
    drawn_joints: Mapping[str, tuple[float, float]],
    moving_joints: Sequence[str],
) -> Motion:
    """Return what places a program's robots and objects at any time.

    Args:
        mechanism: The links, with the trajectories that move them.
        shapes: The meshes on those links.
        objects: What follows a path, is picked up, or is there in only one program.
        drawn_joints: The range of each joint that takes random poses, in radians or metres.
        moving_joints: The joints that move in this program or in another.
    """
    root = mechanism.tree.root
    joints = []
    playbacks = list(mechanism.playbacks)
    carriers = []
    for index, addition in enumerate(objects):
        carrier = addition.config.link or root
        if addition.config.path:
            path_joints, playback = _path_as_joints(addition, carrier, f"<path {index}>")
            joints += path_joints
            playbacks.append(playback)
            carrier = path_joints[-1].child
        carriers.append(carrier)

    urdf = mechanism.tree.description
    links = [Link(joint.child, (), ()) for joint in joints]
    tree = KinematicTree(replace(urdf, links=(*urdf.links, *links), joints=(*urdf.joints, *joints)))
    motion = Motion(tree, mechanism.held, playbacks, drawn_joints, moving_joints)

    moving_links = tree.links_moved_by(moving_joints)
    robots = [shape for shape in shapes if shape.link in moving_links]
    movers = [Mover(shape.placed(Role.ROBOT, np.eye(4)[None]), [shape.link], np.zeros(1)) for shape in robots]
    for addition, carrier in zip(objects, carriers, strict=True):
        movers += _object_movers(addition, carrier, mechanism, motion)
    return replace(motion, movers=movers)


def _path_as_joints(addition: Addition, carrier: str, name: str) -> tuple[list[Joint], Playback]:
    """Return a lift with a planar joint on it, and the motion with which they follow an object's path."""
    up = np.array([0.0, 0.0, 1.0])
    lift = Joint(f"{name}/z", "prismatic", carrier, f"{name}/lift", np.eye(4), up)
    plane = Joint(name, "planar", lift.child, name, np.eye(4), up)
    table = np.array([(point.time, *point.position, np.radians(point.yaw_deg)) for point in addition.config.path or ()])
    variables = tuple(f"{name}/{suffix}" for suffix in ("x", "y", "z", "theta"))
    track = Trajectory(addition.name, variables, table[:, 0], table[:, 1:])
    return [lift, plane], Playback(track, 0, track.times_s[-1])


def _object_movers(addition: Addition, carrier: str, mechanism: Mechanism, motion: Motion) -> list[Mover]:
    links = [carrier]
    starts_s = [0.0]
    for grip in addition.config.carried:
        pick_s, release_s = grip.window
        links += [grip.link, motion.tree.root]
        starts_s += [pick_s, np.nextafter(release_s, np.inf)]  # At the end of the window it is still held.
    from_s = np.array(starts_s)

    positions = motion.positions(from_s)
    world_from_links = motion.tree.root_from_links(positions, len(from_s))
    link_from_world = np.linalg.inv([world_from_links[link][ride] for ride, link in enumerate(links)])
    parts = object_parts(addition, mechanism, {joint: positions[joint] for joint in motion.moving_joints}, from_s)
    riding = [replace(part, world_from_mesh=link_from_world @ part.world_from_mesh) for part in parts]
    return [Mover(part, links, from_s) for part in riding]
