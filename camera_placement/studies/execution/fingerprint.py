"""Digests of all that a run's outcome depends on."""

import hashlib
import secrets
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from camera_placement.cameras.sensor import DepthSegmentation
from camera_placement.model.cell import Cell
from camera_placement.scene.motion import Motion
from camera_placement.scene.scene import Scene
from camera_placement.studies.execution.run import SearchJob
from camera_placement.version import source_digest


def world_digest(cell: Cell) -> str:
    """Of the code, the geometry and the lenses as they were read, so that a change in any file shows."""
    digest = hashlib.sha256(source_digest().encode())
    for piece in _pieces(cell.scene):
        if isinstance(piece, np.ndarray):
            digest.update(f"{piece.dtype}{piece.shape}".encode())
            digest.update(piece.tobytes())
        else:
            digest.update(ascii(piece).encode())
    lenses = {model: replace(lens, price=None) for model, lens in cell.lenses.items()}  # A price changes no run.
    digest.update(ascii(sorted(lenses.items())).encode())
    if any(type(lens.sensor.segmentation) not in (type(None), DepthSegmentation) for lens in cell.lenses.values()):
        digest.update(secrets.token_bytes())  # Nothing shows whether a user's function still does the same.
    return digest.hexdigest()


def job_key(world: str, job: SearchJob) -> str:
    """Names a job in the world of that digest.

    The sweep's settings and the job's neighbour are left out. They change only where a search begins, and a run is
    still good for a sweep that would have begun it elsewhere.
    """
    setup = job.setup.model_dump(exclude={"sweep"})
    return hashlib.sha256(ascii((world, setup, job.starts, job.wants_share)).encode()).hexdigest()[:32]


def _pieces(scene: Scene) -> Iterator[object]:
    yield from (scene.frame, scene.times_s, scene.program_by_step)
    meshes = {mesh: index for index, mesh in enumerate(dict.fromkeys(part.mesh for part in scene.parts))}
    for mesh in meshes:
        yield from (mesh.vertices_m, mesh.faces)
    for part in scene.parts:
        yield from ((part.name, part.role.value, part.inside, part.opaque, meshes[part.mesh]), part.world_from_mesh)
        yield part.presence
    if scene.denser_motion is not None:  # Regions near the robot are drawn from it.
        yield from _pieces(scene.denser_motion)
    for motion in scene.motions:
        yield from _motion_pieces(motion)


def _motion_pieces(motion: Motion) -> Iterator[object]:
    yield from (motion.held, motion.drawn_joints)
    for joint in motion.tree.description.joints:
        yield from (joint.name, joint.type, joint.parent, joint.child, joint.parent_from_joint, joint.axis, joint.mimic)
    for playback in motion.playbacks:
        track = playback.track
        yield np.array([playback.from_s, playback.to_s, playback.delay_s], np.float64)
        yield from (track.joint_names, track.times_s, track.positions, track.velocities, track.accelerations)
    for part, links, from_s in motion.movers:
        yield from (part.name, part.role.value, part.world_from_mesh, part.presence, list(links), from_s)
