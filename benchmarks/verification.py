"""How well `verify` finds cameras: on real frames from far-off starts, and on simulated frames of a whole cell.

    python -m benchmarks.verification [FOLDER]

FOLDER holds real frames: `cell.yaml` with the registered camera, and `frames.yaml`.
"""

import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from camera_placement import api
from camera_placement.analysis.cases import put_off

_START_OFF_M = 0.15
_START_OFF_DEG = 8
_STARTS = 6
_SIMULATED_STEPS = (0, 4, 8, 12)
_NOISE_M_PER_M2 = 0.002  # times the squared depth
_HOLES_SHARE = 0.05


def _far_off(cell: api.Cell, camera: api.PlacedCamera, rng: np.random.Generator) -> api.PlacedCamera:
    direction, axis = (vector / np.linalg.norm(vector) for vector in rng.normal(size=(2, 3)))
    return put_off(cell, camera, _START_OFF_M * direction, _START_OFF_DEG * axis)


def _try(
    label: str, cell: api.Cell, frames: Sequence[api.DepthFrame], plan: api.PlacedCamera, true: api.PlacedCamera
) -> None:
    started_s = time.process_time()
    (camera,) = api.verify(replace(cell, setup=cell.setup.model_copy(update={"volume": None})), frames, [plan]).cameras
    seconds = time.process_time() - started_s
    if camera.found is None:
        print(f"{label:24} not located ({seconds:.1f} s): {camera.message[:70]}")
        return
    error_mm = 1000 * np.linalg.norm(np.subtract(camera.found.position, true.position))
    between = Rotation.from_quat(camera.found.orientation).inv() * Rotation.from_quat(true.orientation)
    uncertainty = f"{1000 * (camera.position_uncertainty_m or 0):.0f} mm, {camera.angle_uncertainty_deg:.2f} deg"
    print(
        f"{label:24} {error_mm:6.1f} mm {np.degrees(between.magnitude()):5.2f} deg (+- {uncertainty}; {seconds:.1f} s)"
    )


def real(folder: Path, rng: np.random.Generator) -> None:
    """Errors are from the registration that comes with the frames, which is itself an estimate."""
    cell = api.load_cell(folder / "cell.yaml")
    frames = api.load_frames(folder / "frames.yaml", cell)
    (true,) = api.evaluate(cell, analysis=False).cameras
    for start in range(_STARTS):
        _try(f"all frames, start {start}", cell, frames, _far_off(cell, true, rng), true)
    for frame in frames:
        _try(frame.name, cell, [frame], _far_off(cell, true, rng), true)


def simulated(rng: np.random.Generator) -> None:
    """The bundled cell's person is in the frames, but not in the model that they are compared with."""
    cell = api.load_cell(api.bundled_cell_file())
    simulator = api.Simulator(cell)
    for true in api.optimize(cell, solver="manual", analysis=False).cameras:
        clean = []
        for step in _SIMULATED_STEPS:
            joints = {joint: float(positions[step]) for joint, positions in cell.scene.moving_joints.items()}
            clean.append(api.DepthFrame(true.name, simulator.observe(true, step).depth_m, joints))
        noisy = []
        for frame in clean:
            depth_m = frame.depth_m + _NOISE_M_PER_M2 * frame.depth_m**2 * rng.normal(size=frame.depth_m.shape)
            noisy.append(replace(frame, depth_m=np.where(rng.random(depth_m.shape) < _HOLES_SHARE, 0, depth_m)))
        for label, frames in (("clean", clean), ("noisy", noisy)):
            _try(f"{true.name}, {label}", cell, frames, _far_off(cell, true, rng), true)


if __name__ == "__main__":
    simulated(np.random.default_rng(0))
    for argument in sys.argv[1:]:
        real(Path(argument), np.random.default_rng(0))
