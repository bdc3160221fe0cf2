"""A placement's figures when things are not as the solver assumed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.cameras.pose import CameraPose
from camera_placement.model.cell import Cell
from camera_placement.model.result import DenserSteps, LostCamera, MountingError, PlacedCamera, Volumes
from camera_placement.scoring.simulator import Reconstruction, Simulator
from camera_placement.visibility.overlap import count_identical, shared_view
from camera_placement.visibility.renderer import Renderer
from camera_placement.visibility.view import View

_STEPS_AT_ONCE = 64
_OFF_THE_SURFACE_M = 1e-5  # A camera that is exactly on a surface is on the side that it faces.


def camera_losses(
    simulator: Simulator, cameras: Sequence[PlacedCamera], views: Sequence[View]
) -> tuple[LostCamera, ...]:
    """The volumes without each camera in turn."""
    return tuple(
        LostCamera(name=camera.name, **dict(_volumes(simulator.combine([*views[:index], *views[index + 1 :]]))))
        for index, camera in enumerate(cameras)
    )


def badly_mounted(cell: Cell, cameras: Sequence[PlacedCamera]) -> Iterator[list[PlacedCamera]]:
    """Yield the placement of each trial, with every camera off by the whole stated error in a random direction."""
    config = cell.setup.analysis
    rng = np.random.default_rng(0)
    for _ in range(config.trials):
        moved = []
        for camera in cameras:
            direction, axis = (vector / np.linalg.norm(vector) for vector in rng.normal(size=(2, 3)))
            moved.append(put_off(cell, camera, config.position_error * direction, config.angle_error_deg * axis))
        yield moved


def put_off(
    cell: Cell, camera: PlacedCamera, shift_m: NDArray[np.float64], turn_deg: NDArray[np.float64]
) -> PlacedCamera:
    """Return a camera that is shifted in the world, and turned by a rotation vector in its own frame."""
    position_m = camera.position + _possible_shift_m(cell, camera, shift_m)
    orientation = (Rotation.from_quat(camera.orientation) * Rotation.from_rotvec(turn_deg, degrees=True)).as_quat()
    return PlacedCamera.at(camera.name, camera.model, CameraPose(tuple(position_m), tuple(orientation)))


def _possible_shift_m(cell: Cell, camera: PlacedCamera, shift_m: NDArray[np.float64]) -> NDArray[np.float64]:
    """No fitter can mount a camera inside a wall. Return the first mirror image of a shift that crosses no face."""
    start_m = camera.position + _OFF_THE_SURFACE_M * camera.pose.world_from_link[:, 0]
    for signs in [(1, 1, 1), (-1, -1, -1), *product([1, -1], repeat=3)]:
        if not cell.structure.blocks(start_m, start_m + shift_m * signs):
            return shift_m * signs
    return np.zeros(3)


def mounting_error(simulator: Simulator, cameras: Sequence[PlacedCamera]) -> MountingError:
    """The volumes in the trials of `badly_mounted`."""
    config = simulator.cell.setup.analysis
    trials = [_volumes(simulator.reconstruct(moved)) for moved in badly_mounted(simulator.cell, cameras)]
    covered_m3, hull_m3 = np.transpose([(trial.covered_m3, trial.hull_m3) for trial in trials])
    return MountingError(
        position_error=config.position_error,
        angle_error_deg=config.angle_error_deg,
        trials=config.trials,
        mean=Volumes(covered_m3=covered_m3.mean(), hull_m3=hull_m3.mean()),
        worst=Volumes(covered_m3=covered_m3.min(), hull_m3=hull_m3.max()),
    )


def conservative_volumes(simulator: Simulator, cameras: Sequence[PlacedCamera]) -> Volumes:
    """The volumes when a voxel counts as seen only if all of it is."""
    layout = replace(simulator.layout, conservative=True)
    return _volumes(simulator.combine(simulator.renderer.views(simulator.optics(cameras), layout)))


def denser_steps(simulator: Simulator, cameras: Sequence[PlacedCamera], renderers: Sequence[Renderer]) -> DenserSteps:
    """The hull at all the steps of `denser_renderers`."""
    grid = simulator.grid
    hulls_m3 = []
    for renderer in renderers:
        layout = replace(simulator.layout, time_steps=renderer.time_steps)
        views = renderer.views(simulator.optics(cameras), layout)
        shared = shared_view(views, layout, simulator.cell.setup.objective.overlap)
        hulls_m3 += ((grid.count - count_identical(shared, layout.time_steps)) * grid.voxel_m3).tolist()
    return DenserSteps(time_steps=len(hulls_m3), hull_m3=float(np.mean(hulls_m3)), worst_hull_m3=max(hulls_m3))


def denser_renderers(simulator: Simulator) -> list[Renderer]:
    """Renderers for the denser time steps, in batches that need little more memory than the solver's steps."""
    scene = simulator.cell.scene.denser()
    batch = _STEPS_AT_ONCE if simulator.grid.count < 2_000_000 else max(simulator.cell.scene.time_steps, 16)
    renderers = [simulator.renderer]
    for first in range(0, scene.time_steps, batch):
        renderers.append(renderers[-1].with_motion(scene.at_steps(np.arange(scene.time_steps)[first : first + batch])))
    return renderers[1:]


def _volumes(reconstruction: Reconstruction) -> Volumes:
    metrics = reconstruction.metrics()
    return Volumes(covered_m3=metrics.covered_m3, hull_m3=metrics.hull_m3)
