"""The cell's model, posed as it stood in each frame."""

from collections.abc import Sequence

import numpy as np

from camera_placement.errors import InputError, blame
from camera_placement.files.read_context import ReadContext
from camera_placement.loading.mechanism import Mechanism
from camera_placement.model.depth_frame import DepthFrame
from camera_placement.scene.scene import Scene


def posed_scene(scene: Scene, frames: Sequence[DepthFrame], context: ReadContext) -> Scene:
    """Pose the structure and the robots at the joint positions of some frames.

    People are left out, and so is all else that moves in the cell and whose place the frames do not give.

    Args:
        scene: The cell's scene.
        frames: The frames. A joint that one leaves out is at the cell file's position, or at 0.
        context: Takes a warning for each joint that has no position, or one past its limits.

    Returns:
        A scene with one time step for each frame. Its dynamic parts are those that the frames' joints carry.
    """
    steps = np.arange(len(frames), dtype=float)
    joints = list(dict.fromkeys(joint for frame in frames for joint in frame.joint_positions))
    articulation = scene.articulation
    if articulation is None:
        if joints:
            raise InputError("joint_positions: this cell has no joints, as it was not read from a URDF")
        return Scene(scene.frame, steps, tuple(part for part in scene.parts if not part.dynamic))

    tree = articulation.tree
    for frame in frames:
        with blame(f"{frame.name}: joint_positions"):
            for joint in frame.joint_positions:
                tree.require_movable(joint)

    not_given = [joint for joint in tree.settable if joint not in joints and tree.joints[joint].mimic is None]
    unplaced = [joint for joint in not_given if joint in scene.moving_joints]
    at_zero = [joint for joint in not_given if joint in tree.movable and joint not in (*unplaced, *articulation.held)]
    if unplaced:
        context.warn(f"the frames give no position for {', '.join(unplaced)}: the links they move were left out")
    if at_zero:
        context.warn(f"the frames give no position for {', '.join(at_zero)}: 0 was assumed")

    positions = {}
    for joint in joints:
        default = articulation.held.get(joint, 0.0)
        positions[joint] = np.array([frame.joint_positions.get(joint, default) for frame in frames], float)
        lacking = [frame.name for frame in frames if joint not in frame.joint_positions]
        if lacking:
            context.warn(f"{len(lacking)} frame(s), first {lacking[0]}, lack {joint}: {default:g} was assumed")
    checker = Mechanism(tree, {}, context)
    for joint, values in positions.items():
        checker.warn_past_limits(joint, values, "a frame")
    mechanism = Mechanism(tree, articulation.held, context.without_notes())
    parts = mechanism.parts(articulation.shapes, positions, len(frames))
    unplaced_links = tree.links_moved_by(unplaced)
    kept = (part for part, shape in zip(parts, articulation.shapes, strict=True) if shape.link not in unplaced_links)
    return Scene(scene.frame, steps, tuple(kept))
