"""A small cell with an installed camera, and the frames that a plain ray caster gives for it."""

import numpy as np
from scipy.spatial.transform import Rotation

from camera_placement import api
from support.files import joint, link, write_trajectory
from support.ray_caster import depth_image
from support.twins import cell_in, fixed

ARM = (
    fixed("column", '<box size="0.3 0.3 0.8"/>', (0, 0, 0.4))
    + link("arm", '<box size="1 0.2 0.25"/>', '<origin xyz="0.35 0 0.125"/>')
    + joint("turn", "column", "arm", "continuous", '<origin xyz="0 0 0.4"/><axis xyz="0 0 1"/>')
    + link("hand", '<box size="0.2 0.25 0.6"/>', '<origin xyz="0 0 0.3"/>')
    + joint("tilt", "arm", "hand", "continuous", '<origin xyz="0.8 0 0.25"/><axis xyz="0 1 0"/>')
)
POSES = [{"turn": turn, "tilt": tilt} for turn, tilt in [(0, 0.3), (1.3, -0.6), (2.8, 1.2), (-1.6, 0.8)]]
PLANNED = {"name": "top", "model": "wide", "position": [1.9, -1.3, 2.0], "look_at": [0, 0, 0.7]}
LENS = {"width": 200, "height": 150, "horizontal_fov_deg": 70}


def arm_cell(folder, *more_urdf, **sections):
    """Its time steps are the `POSES`."""
    folder.mkdir(exist_ok=True)
    motion = write_trajectory(folder, ["turn", "tilt"], [(n, list(pose.values())) for n, pose in enumerate(POSES)])
    usual = {"trajectories": motion, "people": [], "cameras": [PLANNED], "camera_models": {"wide": LENS}}
    return cell_in(folder, ARM, *more_urdf, **(usual | sections))


def planned_of(cell):
    return api.evaluate(cell, analysis=False).cameras[0]


def put_off(camera, shift_m, turn_deg):
    turned = Rotation.from_quat(camera.orientation) * Rotation.from_rotvec(turn_deg, degrees=True)
    position = tuple(np.add(camera.position, shift_m))
    return camera.model_copy(update={"position": position, "orientation": tuple(turned.as_quat())})


def frames_of(cell, camera):
    static = depth_image(cell, camera, False)
    images = [np.minimum(static, depth_image(cell, camera, True, step)) for step in range(len(POSES))]
    return [api.DepthFrame(camera.name, image, pose) for image, pose in zip(images, POSES, strict=True)]


def errors_of(found, true):
    """Metres and degrees."""
    between = Rotation.from_quat(found.orientation).inv() * Rotation.from_quat(true.orientation)
    return np.linalg.norm(np.subtract(found.position, true.position)), np.degrees(between.magnitude())
