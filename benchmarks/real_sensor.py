"""Compare the stereo model with frames from a real depth camera.

The folder holds `cell.yaml`, whose one camera is where the real one was, and `frames.yaml`, which lists 16-bit depth
images in millimetres with the robot's joint positions at each. The cell need hold only the robot.
docs/evidence.md#the-stereo-model explains the figures.
"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from benchmarks.tables import print_table
from camera_placement import api
from camera_placement.cameras.sensor import Depths, Mask
from camera_placement.scene.scene import Mesh, Part, Role

_AT_EDGE_M = 0.01  # across the view, at the robot's depth
_BESIDE_M = 0.1  # Holes farther than this from the robot are put down to other things.
_BEHIND_M = 0.1  # A reading this far behind the robot is of the room.
_BACKDROP_HALF_SIZE_M = 100.0


class Frame(NamedTuple):
    """One real image, and the simulated ones. Depths are NaN where there is no reading."""

    measured_m: Depths
    robot_m: Depths  # infinite beside the robot
    predicted_holes: Mask
    pixel_m: float  # the width of a pixel at the robot's depth


def _cell_at(folder: Path, joint_positions: dict[str, float], width_px: int) -> api.Cell:
    """Load the folder's cell with the robot in one pose, and with images of some width."""
    document = yaml.safe_load((folder / "cell.yaml").read_text())
    document["cell"] |= {"urdf": str(folder / document["cell"]["urdf"]), "joint_positions": joint_positions}
    for model in document["camera_models"].values():
        model |= {"calibration": str(folder / model["calibration"]), "width": width_px}
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "cell.yaml")
        path.write_text(yaml.safe_dump(document))
        return api.load_cell(path)


def _with_backdrop(cell: api.Cell, pose: api.CameraPose, depth_m: float) -> api.Cell:
    """Add a wall that faces the camera, for the shadows to fall on."""
    corners_m = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) * _BACKDROP_HALF_SIZE_M + [0, 0, depth_m]
    mesh = Mesh(corners_m, np.array([[0, 1, 2], [0, 2, 3]], np.int32))
    _, world_from_optical = pose.optical_transforms(0)
    backdrop = Part("backdrop", Role.STRUCTURE, mesh, world_from_optical[None])
    return replace(cell, scene=replace(cell.scene, parts=(*cell.scene.parts, backdrop)))


def _frames(folder: Path, baseline_m: float) -> Iterator[Frame]:
    for entry in yaml.safe_load((folder / "frames.yaml").read_text())["frames"]:
        millimetres = np.array(Image.open(folder / entry["depth"]))
        measured_m = np.where(millimetres > 0, millimetres / 1000, np.nan).astype(np.float32)
        cell = _cell_at(folder, entry["joint_positions"], measured_m.shape[1])
        (camera,) = api.evaluate(cell).cameras
        lens = cell.lens(camera.model)

        robot_m = api.Simulator(cell).observe(camera).depth_m
        is_robot = np.isfinite(robot_m)
        robot_depth_m = float(np.median(robot_m[is_robot]))
        pixel_m = robot_depth_m / lens.fx_px

        is_beside = ~is_robot & (_distances_px(is_robot) * pixel_m <= _BESIDE_M)
        is_room = is_beside & (measured_m > robot_m[is_robot].max() + _BEHIND_M)
        room = _with_backdrop(cell, camera.pose, float(np.median(measured_m[is_room])))
        stereo = replace(room, lenses={camera.model: replace(lens, baseline_m=baseline_m)})
        predicted_holes = np.isnan(api.Simulator(stereo).observe(camera).depth_m)
        yield Frame(measured_m, robot_m, predicted_holes, pixel_m)


def _distances_px(mask: Mask) -> NDArray[np.float64]:
    """Return each pixel's distance from the nearest true one."""
    return np.asarray(ndimage.distance_transform_edt(~mask))


def _samples(frame: Frame) -> dict[str, Mask]:
    """Return, for each share in the table, whether it holds at each of the pixels that it is a share of."""
    is_robot = np.isfinite(frame.robot_m)
    is_hole = np.isnan(frame.measured_m)
    outside_px, (_, nearest_column) = ndimage.distance_transform_edt(~is_robot, return_indices=True)
    from_edge_m = np.maximum(outside_px, _distances_px(~is_robot)) * frame.pixel_m
    columns = np.indices(is_robot.shape)[1]

    is_beside = ~is_robot & (from_edge_m <= _BESIDE_M)
    is_around = is_robot | is_beside
    is_at_edge = from_edge_m <= _AT_EDGE_M
    is_shadow = is_around & frame.predicted_holes
    is_near_shadow = _distances_px(is_shadow) * frame.pixel_m <= _AT_EDGE_M
    return {
        "Pixels of the whole image that are holes": is_hole.ravel(),
        "Pixels of the robot that are holes": is_hole[is_robot],
        "Holes on the robot that are within 1 cm of its edge": is_at_edge[is_hole & is_robot],
        "Pixels left of the robot that are holes": is_hole[is_beside & (columns < nearest_column)],
        "Pixels right of the robot that are holes": is_hole[is_beside & (columns > nearest_column)],
        "Pixels on and beside the robot that are holes": is_hole[is_around],
        "The same in the model": is_shadow[is_around],
        "Holes of the model that are real holes": is_hole[is_shadow],
        "Real holes that the model has": is_shadow[is_hole & is_around],
        "Real holes within 1 cm of the model's holes or the robot's edge": (is_near_shadow | is_at_edge)[
            is_hole & is_around
        ],
    }


def _depth_errors_m(frame: Frame) -> Depths:
    """Return measured less simulated depth, on the robot but clear of its edge."""
    is_inside = _distances_px(~np.isfinite(frame.robot_m)) * frame.pixel_m > _AT_EDGE_M
    return (frame.measured_m - frame.robot_m)[is_inside & np.isfinite(frame.measured_m)]


def _picture(frame: Frame) -> Image.Image:
    """Draw the robot in grey, real holes in red, the model's in blue, and those of both in black."""
    is_hole = np.isnan(frame.measured_m)
    colours = np.full((*is_hole.shape, 3), 255, np.uint8)
    colours[np.isfinite(frame.robot_m)] = (200, 200, 200)
    colours[is_hole] = (230, 90, 60)
    colours[frame.predicted_holes] = (70, 130, 230)
    colours[is_hole & frame.predicted_holes] = 0
    return Image.fromarray(colours)


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--baseline", type=float, default=0.05, help="in metres")
    parser.add_argument("--picture", type=Path, help="where to save the first frame's real and simulated holes")
    arguments = parser.parse_args()
    frames = list(_frames(arguments.folder.resolve(), arguments.baseline))
    if arguments.picture:
        _picture(frames[0]).save(arguments.picture)

    samples = [_samples(frame) for frame in frames]
    rows = [[name, f"{np.concatenate([each[name] for each in samples]).mean():.1%}"] for name in samples[0]]
    errors_mm = 1000 * np.concatenate([_depth_errors_m(frame) for frame in frames])
    rows.append(["Depth error on the robot: median, with its sign", f"{np.median(errors_mm):+.0f} mm"])
    rows.append(["Its size: median", f"{np.median(np.abs(errors_mm)):.0f} mm"])
    rows.append(["Its size: 95th percentile", f"{np.percentile(np.abs(errors_mm), 95):.0f} mm"])
    print_table(["Figure", f"Over {len(frames)} frames"], rows)


if __name__ == "__main__":
    main()
