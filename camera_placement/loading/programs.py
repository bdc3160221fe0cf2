"""Join the scenes of alternative programs into one, whose time steps are those of one program after another."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from camera_placement.scene.scene import Part, Scene


def joined(scenes: Mapping[str, Scene]) -> Scene:
    """Return one scene for some programs, given by name. They must have the same structure and moving joints."""
    each = list(scenes.values())
    first = each[0]
    if not any(part.dynamic for scene in each for part in scene.parts):
        denser_motion = None
    else:  # A program in which nothing moves has no more steps than its own.
        denser = {name: scene.denser_motion or replace(scene, parts=()) for name, scene in scenes.items()}
        denser_motion = _motion_of(denser)

    speeds_m_per_s = [
        np.full(scene.time_steps, np.nan) if scene.robot_speeds_m_per_s is None else scene.robot_speeds_m_per_s
        for scene in each
    ]
    motion = _motion_of(scenes)
    return replace(
        motion,
        parts=(*(part for part in first.parts if not part.dynamic), *motion.parts),
        moving_joints={joint: np.concatenate([s.moving_joints[joint] for s in each]) for joint in first.moving_joints},
        articulated=first.articulated,
        denser_motion=denser_motion,
        robot_speeds_m_per_s=np.concatenate(speeds_m_per_s),
    )


def _motion_of(scenes: Mapping[str, Scene]) -> Scene:
    """Join the dynamic parts. One that a program lacks is absent at that program's steps."""
    each = list(scenes.values())
    by_program = [_by_identity(scene.parts) for scene in each]
    parts = []
    for key, example in {key: part for own in by_program for key, part in own.items()}.items():
        pieces = [
            own.get(key) or _absent(example, scene.time_steps) for own, scene in zip(by_program, each, strict=True)
        ]
        parts.append(pieces[0].followed_by(*pieces[1:]))

    times_s = np.concatenate([scene.times_s for scene in each])
    programs = tuple(name for name, scene in scenes.items() for _ in scene.times_s)
    return Scene(each[0].frame, times_s, tuple(parts), program_by_step=programs)


def _by_identity(parts: Sequence[Part]) -> dict[object, Part]:
    """Return the dynamic parts under keys that are the same for the same part in every program."""
    found: dict[object, Part] = {}
    uses: Counter[object] = Counter()
    for part in parts:
        if part.dynamic:
            kind = (part.name, part.role, part.inside, part.opaque, part.mesh)
            uses[kind] += 1
            found[kind, uses[kind]] = part
    return found


def _absent(part: Part, steps: int) -> Part:
    """It keeps a pose that it really has, so that the bounds of all its poses stay true."""
    return replace(part.at_steps(np.zeros(steps, np.int64)), present=np.zeros(steps, bool))
