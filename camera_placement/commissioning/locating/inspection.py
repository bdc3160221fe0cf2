"""Check each installed camera against its plan, and the cell against its model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from camera_placement.cameras.lens import Lens
from camera_placement.cameras.pose import LINK_FROM_OPTICAL, CameraPose
from camera_placement.commissioning.locating.advice import how_to_move
from camera_placement.commissioning.locating.image_pairs import CameraFrames, Transform, compare_pixels, share
from camera_placement.commissioning.locating.locating import Location, distance, locate
from camera_placement.errors import InputError, blame
from camera_placement.files.read_context import ReadContext
from camera_placement.model.cell import Cell
from camera_placement.model.depth_frame import DepthFrame
from camera_placement.model.result import PlacedCamera
from camera_placement.model.verification import FrameComparison, InstalledCamera, PixelMatch, Verification
from camera_placement.rendering.packed_scene import PackedScene
from camera_placement.scene.scene import Scene

_MOST_PIXELS = 320_000  # of a frame. More would add time, and no accuracy.
_LARGE_UNCERTAINTY_M = 0.05
_LARGE_UNCERTAINTY_DEG = 2.5
_MANY_HOLES = 0.1
_MANY_UNMODELLED = 0.01  # of the pixels
_WIDER_THAN_AN_EDGE = np.ones((3, 3), bool)
_MOST_LENS_DIFFERENCE = 0.02  # of the image's side


def inspect_installation(
    cell: Cell, posed: Scene, frames: Sequence[DepthFrame], plan: Sequence[PlacedCamera], context: ReadContext
) -> Verification:
    """Locate every planned camera, and compare its frames with the model. The verification has no result yet.

    `posed` is the cell's model with one time step for each of the `frames`, which must all have names.
    """
    names = [camera.name for camera in plan]
    model = PackedScene(posed)
    # All bad input is refused before any time is spent on a search.
    own_frames = [{i: frame for i, frame in enumerate(frames) if frame.camera == name} for name in names]
    lenses = [_lens_of_frames(cell.lens(c.model), own, context) for c, own in zip(plan, own_frames, strict=True)]

    cameras = []
    comparisons = {}
    for planned, own, lens in zip(plan, own_frames, lenses, strict=True):
        if not own:
            cameras.append(_unlocated(planned, 0, "It has no frames"))
            continue
        images = CameraFrames(model, lens, {index: frame.depth_m for index, frame in own.items()})
        camera, comparisons[planned.name] = _inspect_camera(cell, planned, own, images.thinned(_MOST_PIXELS), context)
        cameras.append(camera)
    warnings = tuple(dict.fromkeys(note.text for note in context.notes))
    return Verification(cell.scene.frame, tuple(cameras), None, warnings, comparisons, cell.inputs)


def _lens_of_frames(modelled: Lens, frames: Mapping[int, DepthFrame], context: ReadContext) -> Lens:
    """Return the one lens of a camera's frames, with the range of its model."""
    lenses = []
    for frame in frames.values():
        with blame(frame.name):
            lenses.append(_lens_of_frame(modelled, frame, context))
            if lenses[-1] != lenses[0]:
                raise InputError("its size or calibration differs from that of this camera's first frame")
    return lenses[0] if lenses else modelled


def _lens_of_frame(modelled: Lens, frame: DepthFrame, context: ReadContext) -> Lens:
    height_px, width_px = frame.depth_m.shape
    own = frame.lens
    if own is None:
        # The model's height was rounded to whole pixels at its own width.
        if abs(height_px * modelled.width_px / width_px - modelled.height_px) > 0.5:
            raise InputError(
                f"has {width_px} x {height_px} pixels, which is not the shape of the camera model's "
                f"{modelled.width_px} x {modelled.height_px}; give the model the depth image's own calibration"
            )
        return replace(modelled.scaled_to(width_px), height_px=height_px)

    if (own.width_px, own.height_px) != (width_px, height_px):
        raise InputError(f"has {width_px} x {height_px} pixels, but its calibration {own.width_px} x {own.height_px}")
    if np.abs(_proportions(own) - _proportions(modelled)).max() > _MOST_LENS_DIFFERENCE:
        context.warn(
            f"{frame.camera}: the calibration of its frames differs from its camera model. It was located with "
            "the calibration but is scored with the model, so put the calibration in the cell file"
        )
    return replace(own, near_m=modelled.near_m, far_m=modelled.far_m)


def _proportions(lens: Lens) -> np.ndarray:
    """Return the focal lengths and the principal point as shares of the image's sides."""
    sides_px = [lens.width_px, lens.height_px] * 2
    return np.array([lens.fx_px, lens.fy_px, lens.cx_px + 0.5, lens.cy_px + 0.5]) / sides_px


def _unlocated(planned: PlacedCamera, frame_count: int, reason: str) -> InstalledCamera:
    return InstalledCamera(
        name=planned.name, model=planned.model, located=False, message=f"{reason}.", planned=planned, frames=frame_count
    )


def _inspect_camera(
    cell: Cell, planned: PlacedCamera, frames: Mapping[int, DepthFrame], images: CameraFrames, context: ReadContext
) -> tuple[InstalledCamera, tuple[FrameComparison, ...]]:
    planned_pose = planned.pose.optical_transforms(0)[0]
    location = locate(images, planned_pose)
    shown_pose = images.clear_of_mount(planned_pose) if location.refusal else location.optical_from_world
    comparisons = {}
    for pair in images.pairs(shown_pose):
        name = frames[pair.frame_index].name
        matches = compare_pixels(pair, images.lens)
        comparisons[pair.frame_index] = FrameComparison(name, pair.measured_m, pair.simulated_m, matches)
    if location.refusal:
        return _unlocated(planned, len(frames), location.refusal), tuple(comparisons.values())

    used = [comparison for index, comparison in comparisons.items() if index not in location.left_out]
    left_out = tuple(frames[index].name for index in location.left_out)
    camera = _located(planned, location, used, left_out)
    for warning in _warnings(camera, _unmodelled_in_volume(cell, images, shown_pose, used)):
        context.warn(f"{camera.name}: {warning}")
    return camera, tuple(comparisons.values())


def _located(
    planned: PlacedCamera, location: Location, used: Sequence[FrameComparison], left_out: tuple[str, ...]
) -> InstalledCamera:
    world_from_optical = np.linalg.inv(location.optical_from_world)
    orientation = Rotation.from_matrix(world_from_optical[:3, :3] @ LINK_FROM_OPTICAL.T).as_quat()
    if orientation @ planned.orientation < 0:
        orientation = -orientation  # the same rotation, in numbers like the plan's
    found = CameraPose(tuple(world_from_optical[:3, 3].tolist()), tuple(orientation.tolist()))
    moved_m, turned_deg = distance(location.optical_from_world, planned.pose.optical_transforms(0)[0])
    uncertainty = location.uncertainty
    message = how_to_move(found, planned.pose)
    if moved_m <= uncertainty.position_m and turned_deg <= uncertainty.angle_deg:
        message = "It is where it was planned, as far as these frames can tell."

    errors_m = np.concatenate([abs(each.measured_m - each.simulated_m).ravel() for each in used])
    errors_m = errors_m[np.isfinite(errors_m)]
    counts = sum(np.bincount(each.matches.ravel(), minlength=len(PixelMatch)) for each in used)
    _, agreeing, holes, unmodelled, absent = np.asarray(counts).tolist()
    return InstalledCamera(
        name=planned.name,
        model=planned.model,
        located=True,
        message=message,
        planned=planned,
        frames=len(used) + len(left_out),
        frames_left_out=left_out,
        position=found.position_m,
        orientation=found.orientation_xyzw,
        moved_m=moved_m,
        turned_deg=turned_deg,
        position_uncertainty_m=uncertainty.position_m,
        angle_uncertainty_deg=uncertainty.angle_deg,
        median_error_m=float(np.median(errors_m)),
        agreeing_share=share(agreeing, len(errors_m)),
        holes_share=share(holes, holes + len(errors_m)),
        unmodelled_share=share(unmodelled, agreeing + unmodelled + absent),
    )


def _unmodelled_in_volume(cell: Cell, images: CameraFrames, pose: Transform, used: Sequence[FrameComparison]) -> float:
    """Return the largest share of a frame's pixels that show something unmodelled in the volume, or in front of it."""
    if cell.setup.volume is None:
        return 0.0
    world_from_optical = np.linalg.inv(pose)
    directions = images.rays @ world_from_optical[:3, :3].T
    corners_m = np.array([cell.grid.min_m, cell.grid.max_m]) - world_from_optical[:3, 3]
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings_m = corners_m[:, None, None] / directions  # the depths at which each ray meets the six faces
    entry_m = crossings_m.min(axis=0).max(axis=-1)
    exit_m = crossings_m.max(axis=0).min(axis=-1)

    shares = []
    for each in used:
        hides_volume = (each.matches == PixelMatch.UNMODELLED) & (entry_m < exit_m) & (each.measured_m < exit_m)
        shares.append(float(ndimage.binary_opening(hides_volume, _WIDER_THAN_AN_EDGE).mean()))
    return max(shares)


def _warnings(camera: InstalledCamera, unmodelled_in_volume: float) -> list[str]:
    warnings = []
    uncertainty_m = camera.position_uncertainty_m or 0
    uncertainty_deg = camera.angle_uncertainty_deg or 0
    if uncertainty_m > _LARGE_UNCERTAINTY_M or uncertainty_deg > _LARGE_UNCERTAINTY_DEG:
        warnings.append(
            f"its pose is uncertain by {math.ceil(100 * uncertainty_m)} cm and {uncertainty_deg:.1f} degrees. "
            "Add frames with the robot in more poses, spread over its view"
        )
    if camera.frames_left_out:
        names = ", ".join(camera.frames_left_out)
        warnings.append(f"these frames were left out, as the robot is not where their joints put it: {names}")
    if (camera.holes_share or 0) > _MANY_HOLES:
        warnings.append(
            f"{camera.holes_share:.0%} of the model gives no reading. The score does not know of these holes"
        )
    if unmodelled_in_volume > _MANY_UNMODELLED:
        warnings.append(
            f"things that the model lacks hide some of the volume in up to {unmodelled_in_volume:.0%} of its pixels. "
            "The score does not know of them: add them to the cell, or take them away"
        )
    return warnings
