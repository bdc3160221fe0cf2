"""What one camera surely sees all through a span, with nobody in the cell and with any mounting error.

A camera reports a body if enough neighbouring pixels' own rays pass through it while they are free. Nothing between
the rays counts as seen, so coarse pixels can only lower the bound.
"""

import math
from typing import Any

from camera_placement.cameras.distortion import Warp, image_point
from camera_placement.proof.eyes import TILE_PX, Eyes
from camera_placement.proof.stage import FAR_M, NO_MOUNT, Stage, moving_contact_m, structure_contact_m
from camera_placement.proof.trees import ANY, OPAQUE, Ray, gap_between_segments_m2
from camera_placement.runtime.kernel import inline, subroutine
from camera_placement.scene.queries.face_tree import (
    Vector,
    cross,
    minus,
    moved,
    norm,
    rotated_back,
    times,
    transformed,
    vector,
)

# A position error is allowed for in so many steps, each rounded up: for the structure, and for what moves.
_GRADES = 4
_SWAY_GRADES = 10
_BESIDE_M = 0.05  # for the pixels by which a shadow may be dilated
_MOST_GRADES = 250
_SPARE_GRADES = 2  # What was worked out for a slightly greater error serves too.
_ORIGIN = (0.0, 0.0, 0.0)


@subroutine
def _image_point(camera: Any, x: float, y: float) -> tuple[float, float]:
    """Return the column and row of the ray (x, y, 1). One beyond a distorted lens's field is taken to its rim."""
    w = camera["warp"]
    if not camera["is_distorted"]:
        return w[0] * x + w[2], w[1] * y + w[3]
    scale = min(1.0, camera["field_radius"] / math.sqrt(x * x + y * y))
    radial = (w[4], w[5], w[6], w[7]), (w[8], w[9], w[10])
    warp = Warp(camera["is_fisheye"], (w[0], w[1], w[2], w[3]), radial[0], radial[1], (w[11], w[12]))
    return image_point(warp, x * scale, y * scale, 1.0)


@inline
def _pixel_at(camera: Any, point_m: Vector) -> int:
    """Return the pixel in which a point of the optical frame lies, or -1."""
    if point_m[2] <= 0:
        return -1
    x, y = point_m[0] / point_m[2], point_m[1] / point_m[2]
    u, v = _image_point(camera, x, y)
    in_field = not camera["is_distorted"] or math.sqrt(x * x + y * y) <= camera["field_radius"]
    if not (in_field and -0.5 <= u < camera["width"] - 0.5 and -0.5 <= v < camera["height"] - 0.5):
        return -1
    return int(v + 0.5) * camera["width"] + int(u + 0.5)


@inline
def _direction(pixel: Any) -> Vector:
    own = pixel["direction"]
    return own[0] + 0.0, own[1] + 0.0, own[2] + 0.0


@inline
def _ray(camera: Any, direction: Vector, radius_m: float, length_m: float) -> Ray:
    """Return a ray in the world, given its direction in the optical frame."""
    return Ray(vector(camera["position_m"]), rotated_back(camera["optical_from_world"], direction), radius_m, length_m)


@inline
def _clear_of_m(camera: Any, direction: Vector, surface_m: float) -> float:
    """Return `DepthSegmentation.clear_of_m`, for lengths along a ray."""
    gap_m = max(surface_m * direction[2] - camera["threshold_m"], 0.0)
    return 2 * gap_m / (1 + math.sqrt(1 + 4 * camera["threshold_growth_per_m"] * gap_m)) / direction[2]


@subroutine
def _steady_m(eyes: Eyes, stage: Stage, camera: Any, direction: Vector, within_m: float) -> float:
    """Return how far along a ray the structure hides nothing from any place within the position error e.

    The lines from those places to a point at the length L fill a cone. At the length l its radius is e (1 - l / L).
    So a face that is a from the ray, at l, hides what is beyond l / (1 - a / e).
    """
    for grade in range(_GRADES, 0, -1):
        ray = _ray(camera, direction, eyes.position_error_m * grade / _GRADES, within_m)
        contact_m = structure_contact_m(stage, ray, OPAQUE, camera["mount_m"])
        if contact_m >= within_m:
            break
        within_m = min(within_m, contact_m / (1 - (grade - 1) / _GRADES))
    return within_m


@subroutine
def sway_grade(eyes: Eyes, stage: Stage, camera: Any, centre_m: Vector, radius_m: float) -> int:
    """Return by how many grades of the position error a line through a ball can sway where something moves."""
    if eyes.position_error_m == 0:
        return 0
    line_m = minus(centre_m, vector(camera["position_m"]))
    range_m = norm(line_m)
    sway = 0.0
    for index in range(1, len(stage.parts)):
        part = stage.parts[index]
        to_part_m = minus(vector(part["middle_m"]), vector(camera["position_m"]))
        middle_m = norm(to_part_m)
        size_m = part["radius_m"] + part["travel_m"]
        spread_m = (radius_m + eyes.position_error_m + _BESIDE_M) * max(
            1.0, (middle_m + size_m) / max(range_m - radius_m, 1e-3)
        )
        if norm(cross(to_part_m, line_m)) > (size_m + spread_m) * range_m:
            continue
        sway = max(sway, min(1 - (middle_m - size_m) / (range_m + radius_m), 1.0))
        if not camera["measures_depth"]:  # What is behind the ball counts too.
            sway = max(sway, (middle_m + size_m) / max(range_m - radius_m, 1e-3) - 1)
    return min(math.ceil(sway * _SWAY_GRADES), _MOST_GRADES)


@inline
def _stamp(eyes: Eyes, grade: int) -> int:
    """Return what a pixel's record says when it has been worked out for the present pose and a grade."""
    return int(eyes.notes[0]["pose"] * (_MOST_GRADES + _SPARE_GRADES + 1) + grade)


@inline
def _note_shadow(eyes: Eyes, pixel: Any) -> None:
    if pixel["free_m"] < pixel["steady_m"] and pixel["travel_m"] > eyes.notes[0]["travel_m"]:
        eyes.notes[0]["travel_m"] = pixel["travel_m"]


@subroutine
def _contact_m(eyes: Eyes, stage: Stage, camera: Any, index: int, grade: int) -> float:
    """Return where something that moves may first be on a pixel's ray, or `FAR_M`."""
    pixel = eyes.pixels[camera["first_pixel"] + index]
    stamp = _stamp(eyes, grade)
    if not 0 <= pixel["stamps"][0] - stamp <= _SPARE_GRADES:
        ray = _ray(camera, _direction(pixel), eyes.position_error_m * grade / _SWAY_GRADES, pixel["background_m"] + 0.0)
        contact_m, pixel["travel_m"] = moving_contact_m(
            stage, ray, OPAQUE if camera["measures_depth"] else OPAQUE | ANY, 1.0
        )
        pixel["contact_m"] = contact_m if contact_m < ray.length_m else FAR_M
        pixel["stamps"][0] = stamp
    return pixel["contact_m"] + 0.0


@subroutine
def _free_m(eyes: Eyes, stage: Stage, camera: Any, index: int, grade: int) -> float:
    """Return how far along a pixel's ray the camera surely sees free."""
    pixel = eyes.pixels[camera["first_pixel"] + index]
    direction = _direction(pixel)
    if math.isnan(pixel["steady_m"]):
        steady_m = _steady_m(eyes, stage, camera, direction, pixel["background_m"] + 0.0)
        pixel["steady_m"] = min(_clear_of_m(camera, direction, steady_m), pixel["static_m"])

    stamp = _stamp(eyes, grade)
    if not 0 <= pixel["stamps"][1] - stamp <= _SPARE_GRADES:
        row, column = divmod(index, camera["width"])
        grown = camera["dilation_px"]
        contact_m = FAR_M
        for v in range(max(row - grown, 0), min(row + grown + 1, camera["height"])):
            for u in range(max(column - grown, 0), min(column + grown + 1, camera["width"])):
                contact_m = min(contact_m, _contact_m(eyes, stage, camera, v * camera["width"] + u, grade))

        free_m = FAR_M
        if contact_m < FAR_M:
            free_m = _clear_of_m(camera, direction, contact_m) if camera["measures_depth"] else 0.0
        if free_m > 0 and camera["baseline_m"] != 0 and _loses_reading(stage, camera, pixel):
            free_m = 0.0
        if (
            free_m < FAR_M and pixel["contact_m"] == FAR_M
        ):  # It is a neighbour's, or the second imager's, that is blocked.
            pixel["travel_m"] = stage.travel_m
        pixel["free_m"] = min(free_m, pixel["steady_m"])
        pixel["stamps"][1] = stamp

    _note_shadow(eyes, pixel)
    return pixel["free_m"] + 0.0


@subroutine
def _loses_reading(stage: Stage, camera: Any, pixel: Any) -> bool:
    """Return whether a stereo camera's second imager may not see a pixel's surface, because of something that moves."""
    ray = _ray(camera, _direction(pixel), 0.0, pixel["background_m"] + 0.0)
    surface_m = moving_contact_m(stage, ray, OPAQUE, 0.0)[0]
    second_m = moved(ray.start_m, vector(camera["optical_from_world"][0]), camera["baseline_m"])
    way_m = minus(moved(ray.start_m, ray.direction, surface_m), second_m)
    line = Ray(second_m, times(way_m, 1 / norm(way_m)), 0.0, norm(way_m) - 0.01)
    if surface_m == ray.length_m:
        return moving_contact_m(stage, line, OPAQUE | ANY, 1.0)[0] < line.length_m

    # The surface moves itself. Grown by its travel it would always be in the way, so it is taken as it is posed.
    in_second_image = (
        _pixel_at(camera, minus(times(_direction(pixel), surface_m), (camera["baseline_m"], 0.0, 0.0))) >= 0
    )
    contact_m = min(
        moving_contact_m(stage, line, OPAQUE | ANY, 0.0)[0], structure_contact_m(stage, line, OPAQUE | ANY, NO_MOUNT)
    )
    return contact_m < line.length_m or not in_second_image


@inline
def _passes_through(
    eyes: Eyes, stage: Stage, camera: Any, index: int, body: tuple[Vector, Vector, float], grade: int
) -> bool:
    """Return whether the free part of a pixel's ray passes through a capsule, which is given in the optical frame."""
    pixel = eyes.pixels[camera["first_pixel"] + index]
    one_m, other_m, radius_m = body
    near_m = pixel["near_m"] + 0.0
    if (
        gap_between_segments_m2(Ray(_ORIGIN, _direction(pixel), 0.0, pixel["static_m"] + 0.0), near_m, one_m, other_m)
        >= radius_m**2
    ):
        return False
    if pixel["static_m"] <= near_m:
        return False
    free = Ray(_ORIGIN, _direction(pixel), 0.0, _free_m(eyes, stage, camera, index, grade))
    return free.length_m > near_m and gap_between_segments_m2(free, near_m, one_m, other_m) < radius_m**2


@subroutine
def _starts_blob(
    eyes: Eyes, stage: Stage, camera: Any, first: int, body: tuple[Vector, Vector, float], grade: int
) -> bool:
    """Return whether a pixel is one of enough neighbours whose rays all pass through a capsule."""
    if not _passes_through(eyes, stage, camera, first, body, grade):
        return False
    blob = eyes.blob
    blob[0] = first
    size, visited = 1, 0
    while visited < size < camera["min_blob_px"]:
        row, column = divmod(blob[visited], camera["width"])
        visited += 1
        for v in range(max(row - 1, 0), min(row + 2, camera["height"])):
            for u in range(max(column - 1, 0), min(column + 2, camera["width"])):
                index = v * camera["width"] + u
                is_new = size < camera["min_blob_px"]
                for earlier in range(size):
                    is_new = is_new and blob[earlier] != index
                if is_new and _passes_through(eyes, stage, camera, index, body, grade):
                    blob[size] = index
                    size += 1
    return size >= camera["min_blob_px"]


@inline
def _slopes(one_m: Vector, other_m: Vector, radius_m: float, axis: int) -> tuple[float, float]:
    """Return the least and the greatest x / z, or y / z, of a capsule."""
    low, high = FAR_M, -FAR_M
    for centre_m in (one_m, other_m):
        side_m, depth_m = centre_m[axis], centre_m[2]
        if depth_m <= radius_m:
            return -FAR_M, FAR_M
        half = radius_m * math.sqrt(side_m**2 + depth_m**2 - radius_m**2)
        low = min(low, (side_m * depth_m - half) / (depth_m**2 - radius_m**2))
        high = max(high, (side_m * depth_m + half) / (depth_m**2 - radius_m**2))
    return low, high


@subroutine
def reports(
    eyes: Eyes, stage: Stage, camera: Any, one_end_m: Vector, other_end_m: Vector, radius_m: float, glance: bool
) -> bool:
    """Return whether a camera surely reports a capsule. A `glance` tries only the pixel at its first end."""
    one_m = transformed(camera["optical_from_world"], one_end_m)
    other_m = transformed(camera["optical_from_world"], other_end_m)
    if max(one_m[2], other_m[2]) + radius_m <= 0:
        return False
    body = one_m, other_m, radius_m
    length_m = norm(minus(other_m, one_m))
    grade = sway_grade(eyes, stage, camera, one_end_m, radius_m + length_m)
    if glance:
        middle = _pixel_at(camera, one_m)
        return middle >= 0 and _starts_blob(eyes, stage, camera, middle, body, grade)

    low_x, high_x = _slopes(one_m, other_m, radius_m, 0)
    low_y, high_y = _slopes(one_m, other_m, radius_m, 1)
    left, top, right, bottom = FAR_M, FAR_M, -FAR_M, -FAR_M
    for x in (low_x, min(max(0.0, low_x), high_x), high_x):  # Distortion bulges the sides where they cross the axes.
        for y in (low_y, min(max(0.0, low_y), high_y), high_y):
            u, v = _image_point(camera, x, y)
            left, right = min(left, u - 1), max(right, u + 2)
            top, bottom = min(top, v - 1), max(bottom, v + 2)
    width, height = camera["width"], camera["height"]
    first_u, end_u = int(min(max(left, 0.0), width)), int(min(max(right, 0.0), width))
    first_v, end_v = int(min(max(top, 0.0), height)), int(min(max(bottom, 0.0), height))

    nearest_m = max(norm(one_m) - length_m - radius_m, 0.0)
    # Where the shadow of what moves is vague anyway, a few of its pixels will do. They are the same for every ball.
    pixels_per_m = camera["warp"][0] / norm(one_m)
    notes = eyes.notes[0]
    stamp = _stamp(eyes, grade)
    tiles_across = (width + TILE_PX - 1) // TILE_PX
    for tile_v in range(first_v // TILE_PX, (end_v + TILE_PX - 1) // TILE_PX):
        for tile_u in range(first_u // TILE_PX, (end_u + TILE_PX - 1) // TILE_PX):
            if eyes.tiles_m[camera["first_tile"] + tile_v * tiles_across + tile_u] <= nearest_m:
                continue
            for v in range(max(tile_v * TILE_PX, first_v), min((tile_v + 1) * TILE_PX, end_v)):
                for u in range(max(tile_u * TILE_PX, first_u), min((tile_u + 1) * TILE_PX, end_u)):
                    pixel = eyes.pixels[camera["first_pixel"] + v * width + u]
                    stride_px = (u | v | 16) & -(u | v | 16)  # that of the coarsest grid that the pixel is on
                    if pixel["static_m"] <= nearest_m or 4 * stride_px <= notes["travel_m"] * pixels_per_m:
                        continue
                    # Most pixels are settled here, by what is known of them already.
                    is_known = 0 <= pixel["stamps"][1] - stamp <= _SPARE_GRADES
                    ray = Ray(_ORIGIN, _direction(pixel), 0.0, pixel["static_m"] + 0.0)
                    if gap_between_segments_m2(ray, 0.0, one_m, other_m) >= radius_m**2:
                        continue
                    if is_known and pixel["free_m"] <= nearest_m:
                        _note_shadow(eyes, pixel)
                    elif _starts_blob(eyes, stage, camera, v * width + u, body, grade):
                        return True
    return False


@inline
def _is_near_free_pixel(eyes: Eyes, camera: Any, index: int, range_m: float) -> bool:
    row, column = divmod(index, camera["width"])
    for v in range(max(row - 1, 0), min(row + 2, camera["height"])):
        for u in range(max(column - 1, 0), min(column + 2, camera["width"])):
            if eyes.pixels[camera["first_pixel"] + v * camera["width"] + u]["static_m"] >= range_m:
                return True
    return False


@subroutine
def sees(eyes: Eyes, stage: Stage, camera: Any, point_m: Vector, is_hasty: bool) -> bool:
    """Return whether a point's own ray is surely free, and its pixel's too unless the camera is plain and exact.

    If `is_hasty`, a point counts as unseen without a ray being cast where the structure hides all pixels around it.
    """
    optical_m = transformed(camera["optical_from_world"], point_m)
    index = _pixel_at(camera, optical_m)
    if index < 0 or not camera["range_m"][0] < optical_m[2] <= camera["range_m"][1]:
        return False
    range_m = norm(optical_m)
    grade = sway_grade(eyes, stage, camera, point_m, 0.0)
    pixel = eyes.pixels[camera["first_pixel"] + index]
    if not camera["is_plain"] or eyes.position_error_m > 0:
        if not pixel["near_m"] < range_m <= pixel["static_m"] or range_m > _free_m(eyes, stage, camera, index, grade):
            return False
    elif is_hasty and not _is_near_free_pixel(eyes, camera, index, range_m):
        return False

    direction = times(optical_m, 1 / range_m)
    length_m, kind = (range_m, OPAQUE | ANY) if camera["measures_depth"] else (FAR_M, OPAQUE)
    background_m = structure_contact_m(stage, _ray(camera, direction, 0.0, length_m), kind, NO_MOUNT)
    if background_m < range_m or (
        eyes.position_error_m > 0 and _steady_m(eyes, stage, camera, direction, range_m) < range_m
    ):
        return False
    ray = _ray(camera, direction, eyes.position_error_m * grade / _SWAY_GRADES, background_m)
    contact_m, travel_m = moving_contact_m(stage, ray, OPAQUE | ANY, 1.0)
    eyes.notes[0]["travel_m"] = max(eyes.notes[0]["travel_m"], travel_m)
    return contact_m >= background_m
