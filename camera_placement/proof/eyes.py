"""Tabulate some cameras for the proof: each pixel's ray, and how much of it the structure leaves free.

Lengths here are along the ray, and not along the optical axis.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

from camera_placement.cameras.lens import Lens
from camera_placement.cameras.sensor import DepthSegmentation
from camera_placement.model.cell import Cell
from camera_placement.model.result import PlacedCamera
from camera_placement.proof.rules import overlap_boxes
from camera_placement.proof.stage import FAR_M
from camera_placement.rendering.pixel_table import pixel_table, reach_image
from camera_placement.visibility.renderer import Renderer
from camera_placement.visibility.view_pipeline import STAND_OFF_M

_Array = NDArray[np.float64]

TILE_PX = 8
_NEAREST_BODY_M = 1.0  # to a camera, in working out how far a mounting error shifts the background behind it

CAMERA = np.dtype(
    [
        ("optical_from_world", float, (4, 4)),
        ("position_m", float, 3),
        ("warp", float, 13),  # the pinhole, numerator, denominator and tangential of a `Warp`
        ("field_radius", float),  # of the outermost ray (x, y, 1)
        ("range_m", float, 2),
        ("threshold_m", float),
        ("threshold_growth_per_m", float),
        ("baseline_m", float),
        ("mount_m", float),  # as for `first_contact`
        ("width", np.int64),
        ("height", np.int64),
        ("first_pixel", np.int64),
        ("first_tile", np.int64),
        ("min_blob_px", np.int64),
        ("dilation_px", np.int64),
        ("is_fisheye", bool),
        ("is_distorted", bool),
        ("measures_depth", bool),
        ("is_plain", bool),  # whether it sees all that is in its image and range, and not behind something
    ],
    align=True,
)
PIXEL = np.dtype(
    [
        ("direction", np.float32, 3),  # a unit vector in the optical frame
        ("near_m", np.float32),
        ("static_m", np.float32),  # A body between `near_m` and this stands out from the structure.
        ("background_m", np.float32),
        # What kernels have worked out: `static_m` for any mounting error, and the rest for the pose in `stamps`.
        ("steady_m", np.float32),
        ("contact_m", np.float32),
        ("free_m", np.float32),
        ("travel_m", np.float32),  # of what is in its way
        ("stamps", np.int32, 2),
    ]
)
NOTES = np.dtype([("pose", np.int64), ("balls", np.int64), ("travel_m", float)], align=True)


class Eyes(NamedTuple):
    """Some cameras, as kernels take them.

    Attributes:
        cameras: A record for each camera.
        pixels: A record for each pixel, row by row and camera after camera.
        tiles_m: The greatest `static_m` in each square of `TILE_PX`.
        overlap_boxes_m: The boxes of `overlap_boxes`.
        overlaps: Their overlaps.
        blob: Scratch space for the pixels of a blob.
        notes: One record. `pose` must be raised whenever the stage changes. Kernels count the `balls` that they try,
            and raise `travel_m` to that of each moving part that is in a ray's way.
        position_error_m: How far from its place each camera may be.
        one_is_lost: Whether any one camera may have failed.
    """

    cameras: NDArray[Any]
    pixels: NDArray[Any]
    tiles_m: NDArray[np.float32]
    overlap_boxes_m: _Array
    overlaps: NDArray[np.int64]
    blob: NDArray[np.int64]
    notes: NDArray[Any]
    position_error_m: float
    one_is_lost: bool


def eyes_of(
    cell: Cell, renderer: Renderer, cameras: Sequence[PlacedCamera], one_is_lost: bool, may_be_off: bool
) -> Eyes:
    """Tabulate a placement. If its cameras `may_be_off`, a ray is free only for every mounting error of the cell."""
    config = cell.setup.analysis
    error_m = config.position_error * may_be_off
    records = np.zeros(len(cameras), CAMERA)
    pixels, tiles_m = [np.zeros(0, PIXEL)], [np.zeros(0, np.float32)]
    for record, camera in zip(records, cameras, strict=True):
        lens = cell.lens(camera.model)
        _describe(record, lens)
        place(record, camera)
        record["first_pixel"], record["first_tile"] = sum(map(len, pixels)), sum(map(len, tiles_m))
        on_mount = cell.structure.gap(record["position_m"].copy(), error_m) if may_be_off else None
        record["mount_m"] = error_m if on_mount is None else on_mount[0]

        depths_m = renderer.static_depths_m((lens, camera.pose))
        own = _pixels(lens, depths_m)
        if may_be_off:
            _allow_for_error(own, lens, np.isnan(depths_m), error_m, math.radians(config.angle_error_deg))
        own["static_m"][own["static_m"] <= own["near_m"]] = 0
        own["steady_m"] = np.nan if may_be_off else own["static_m"]
        pixels.append(own.ravel())
        starts = [np.arange(0, side, TILE_PX) for side in own.shape]
        tiles_m.append(np.maximum.reduceat(np.maximum.reduceat(own["static_m"], starts[0]), starts[1], axis=1).ravel())

    blob = np.zeros(records["min_blob_px"].max(initial=1), np.int64)
    tables = records, np.concatenate(pixels), np.concatenate(tiles_m), *overlap_boxes(cell)
    return Eyes(*tables, blob, np.zeros(1, NOTES), float(error_m), one_is_lost)


def place(record: Any, camera: PlacedCamera) -> None:
    """Put a camera's pose into its record."""
    optical_from_world, world_from_optical = camera.pose.optical_transforms(STAND_OFF_M)
    record["optical_from_world"] = optical_from_world
    record["position_m"] = world_from_optical[:3, 3]


def _describe(record: Any, lens: Lens) -> None:
    warp = lens.warp
    sensor = lens.sensor
    segmentation = sensor.segmentation if isinstance(sensor.segmentation, DepthSegmentation) else DepthSegmentation()
    record["warp"] = [*warp.pinhole, *warp.numerator, *warp.denominator, *warp.tangential]
    record["field_radius"] = math.sqrt(warp.radii_squared[1])
    record["range_m"] = lens.near_m, lens.far_m
    record["width"], record["height"] = lens.width_px, lens.height_px
    record["baseline_m"] = lens.baseline_m
    record["is_fisheye"], record["is_distorted"] = warp.fisheye, lens.distorted
    record["measures_depth"] = sensor.measures_depth
    for key in ("threshold_m", "threshold_growth_per_m", "min_blob_px", "dilation_px"):
        record[key] = getattr(segmentation, key)
    has_limits = lens.baseline_m or sensor.smallest_object_m or lens.outline != "rectangle"
    record["is_plain"] = segmentation == DepthSegmentation() and not has_limits


@lru_cache(maxsize=16)
def _rays(lens: Lens) -> tuple[_Array, _Array]:
    """Return each pixel's unit ray, which is NaN if it has none, and the depth at which its sight ends."""
    columns_and_rows = np.indices((lens.height_px, lens.width_px), float)[::-1].reshape(2, -1).T
    rays = lens.rays(columns_and_rows).reshape(lens.height_px, lens.width_px, 3)
    far_m = np.full(rays.shape[:2], min(lens.far_m, FAR_M))
    reach = reach_image(lens, pixel_table(lens, False) if lens.distorted else None)
    if reach is not None:
        far_m = np.minimum(far_m, 1 / np.maximum(reach, 1 / FAR_M))
    return rays / np.linalg.norm(rays, axis=2, keepdims=True), far_m


def _pixels(lens: Lens, depths_m: NDArray[np.float32]) -> NDArray[Any]:
    """Return the (height, width) records of a camera that has this image of the structure."""
    directions, far_m = _rays(lens)
    cosines = directions[..., 2]
    segmentation = lens.sensor.segmentation
    clear_m = segmentation.clear_of_m(depths_m) if isinstance(segmentation, DepthSegmentation) else depths_m

    pixels = np.zeros(depths_m.shape, PIXEL)
    pixels["direction"] = np.where(np.isnan(directions), [0, 0, 1], directions)
    pixels["near_m"] = lens.near_m / pixels["direction"][..., 2]
    pixels["static_m"] = np.nan_to_num(np.minimum(clear_m, far_m) / cosines)
    pixels["background_m"] = np.nan_to_num(np.minimum(depths_m / cosines, FAR_M))
    return pixels


def _allow_for_error(
    pixels: NDArray[Any], lens: Lens, holes: NDArray[np.bool_], error_m: float, error_rad: float
) -> None:
    """Keep of each ray what is in the image and the range however the camera is off. Kernels grow the shadows."""
    directions, far_m = _rays(lens)
    # Holes at the rim belong to the camera, and turn with it. The others are a stereo camera's shadows.
    pieces, _ = ndimage.label(np.pad(holes, 1, constant_values=True))
    outside = pieces == pieces[0, 0]
    rim = ndimage.binary_dilation(outside)[1:-1, 1:-1] & ~outside[1:-1, 1:-1]
    usable = ~outside[1:-1, 1:-1] & ~ndimage.binary_dilation(holes & ~outside[1:-1, 1:-1])
    if not usable.any():
        pixels["static_m"] = 0
        return

    chords, _ = KDTree(directions[rim]).query(directions[usable], distance_upper_bound=error_rad + 0.25)
    spare_rad = 2 * np.arcsin(np.minimum(chords, error_rad + 0.25).clip(0, 2) / 2) - error_rad
    off_axis_rad = np.arccos(directions[usable][:, 2])
    with np.errstate(divide="ignore"):
        in_image_from_m = error_m / np.sin(spare_rad.clip(0))
        in_range_from_m = (lens.near_m + error_m) / np.cos(off_axis_rad + error_rad).clip(0)
    in_range_to_m = (far_m[usable] - error_m) / np.cos((off_axis_rad - error_rad).clip(0))
    pixels["near_m"][usable] = np.maximum(in_image_from_m, in_range_from_m)
    pixels["static_m"][usable] = np.minimum(pixels["static_m"][usable], in_range_to_m)
    pixels["static_m"][~usable] = 0

    if not lens.sensor.measures_depth:  # A shifted ray may pass the edge that hid a robot behind the body.
        shift_px = math.ceil(error_m / _NEAREST_BODY_M * max(lens.fx_px, lens.fy_px))
        pixels["background_m"] = ndimage.maximum_filter(pixels["background_m"], 2 * shift_px + 1)
