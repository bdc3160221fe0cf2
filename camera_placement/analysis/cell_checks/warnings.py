"""Likely mistakes in a cell that is valid."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.frustum import border_rays, field_of_view_deg
from camera_placement.cameras.lens import Lens
from camera_placement.cameras.pose import CameraPose
from camera_placement.config.cameras import BoxConfig
from camera_placement.errors import InputError
from camera_placement.files.notes import Severity
from camera_placement.model.cell import Cell
from camera_placement.placement.camera_parameter_space import CameraParameterSpace
from camera_placement.placement.mounts.building import mount_of, mounts_of
from camera_placement.placement.search_space import SearchSpace
from camera_placement.scene.queries.rooms import chests_m
from camera_placement.scene.queries.structure import Structure
from camera_placement.scene.scene import Part, Role, Scene
from camera_placement.scoring.memory import check_memory
from camera_placement.scoring.requirements import requirements_of
from camera_placement.scoring.separation.hiding_boxes import box_shapes
from camera_placement.scoring.worst_program import merged_warnings

_PERSON_WIDTH_M = 0.35
_MOST_NAMES = 4
_PROBES_PER_AXIS = 7

_LIKELY_UNITS = (("millimetres", 0.001, "mm"), ("centimetres", 0.01, "cm"), ("inches", 0.0254, "in"))
_LARGEST_MOVING_M = 15
_LARGEST_STRUCTURE_M = 150
# A plain box may be a floor of any size. A detailed mesh this large, and this much larger than all else, is suspect.
_LARGE_MESH_M = 20
_TIMES_LARGER = 20
_THICKEST_BOX_M = 10
_LARGE_TOOL_M = 3
_SLENDER_M = 1
_TIMES_THE_ROBOT = 5
_SMALLEST_MESH_M = 0.002
_PERSON_M = 0.5, 3


def find_warnings(cell: Cell) -> list[str]:
    """Look for likely mistakes in a valid cell, such as a mesh in millimetres or a camera inside a wall.

    Args:
        cell: The cell, as `load_cell` returns it. Nothing of it is rendered.

    Returns:
        Each warning once. The readers come first, and then the geometry, the cameras, the constraints and memory.
    """
    read = [note.text for note in cell.reader_notes if note.severity is Severity.WARNING]
    structure = cell.structure
    by_program = {name: _of_one_program(cell.program(name), structure) for name in cell.programs}
    placed = merged_warnings(by_program) if by_program else _of_one_program(cell, structure)
    return list(dict.fromkeys([*read, *placed, *_cameras(cell, structure), *_refusals(cell)]))


def _of_one_program(cell: Cell, structure: Structure) -> list[str]:
    return [*_sizes(cell.scene), *_volume(cell), *_hiding(cell), *_walkers(cell, structure)]


def _volume(cell: Cell) -> Iterator[str]:
    volume = cell.setup.volume
    if volume is None:
        return
    if not any(part.dynamic for part in cell.scene.parts) and cell.setup.objective.kind == "hull":
        yield "nothing moves, so the hull is only the space that the cameras cannot see; add trajectories or people"
    voxel_m = cell.grid.voxel_size_m[:2].max()
    if _people(cell.scene) and voxel_m > _PERSON_WIDTH_M and cell.setup.objective.sampling != "conservative":
        yield f"the voxels are {voxel_m:.3g} m wide, so a person can stand between their centres and go uncounted"

    def within(corners_m: NDArray[np.float64]) -> NDArray[np.bool_]:
        return np.all((corners_m.max(axis=1) > volume.min) & (corners_m.min(axis=1) < volume.max), axis=1)

    robot = [part for part in cell.scene.parts if part.role is Role.ROBOT]
    robot = robot or [part for part in cell.scene.parts if part.name in cell.scene.articulated and not part.dynamic]
    links = {name: within(corners_m).any() for name, corners_m in _corners_m(robot).items()}
    if links and not any(links.values()):
        yield "the volume misses the robot: none of its moving links is ever inside"
    elif missed := [name for name, inside in links.items() if not inside]:
        yield f"the volume misses part of the robot: {_listed(missed)} never inside"
    elif not links and cell.scene.parts:
        low_m, high_m = cell.scene.bounds_m()
        if np.any(low_m > volume.max) or np.any(high_m < volume.min):
            yield "the volume misses the robot and the structure: it is outside the bounds of all geometry"
    for name, corners_m in _corners_m(_people(cell.scene)).items():
        if not within(corners_m).any():
            yield f"the volume misses {name}, who is never inside"


def _hiding(cell: Cell) -> Iterator[str]:
    """Yield why a search for hiding places, or a requirement, would say less than it seems to."""
    setup = cell.setup
    reasons = {requirement.key: requirement.why_unmeasurable for requirement in requirements_of(cell)}
    yield from (f"requirements.{key} will fail: {reason}" for key, reason in reasons.items() if reason)
    if setup.volume is None:
        return
    if not box_shapes(cell.grid, setup.analysis.hiding_size):
        yield "the volume is too small for a box of analysis.hiding_size, so pockets and hiding places use less"

    wanted_m = setup.requirements.min_hiding_distance
    robot = [part for part in cell.scene.denser().parts if part.role is Role.ROBOT]
    if wanted_m and robot:
        corners_m = np.concatenate([part.box_corners_m().reshape(-1, 3) for part in robot])[:, :2]
        margin_m = min((corners_m - setup.volume.min[:2]).min(), (setup.volume.max[:2] - corners_m).min())
        if margin_m < wanted_m:
            yield (
                f"the volume ends {max(margin_m, 0):.2f} m from the robot, and nothing beyond it is checked for "
                f"requirements.min_hiding_distance of {wanted_m:g} m; widen it, unless a wall or fence is there"
            )


def _walkers(cell: Cell, structure: Structure) -> Iterator[str]:
    for room in structure.rooms:
        if room.is_doubtful:
            yield (
                f"'{room.name}' is taken to be hollow, because {room.reason}; list it in cell.hollow if that is so, "
                "or in cell.solid if a path only goes through it by mistake"
            )
    if cell.setup.volume is None:  # Without it, a small room cannot be told from a solid.
        return
    for name, places_m in chests_m(cell.scene).items():
        for time_s, chest_m in zip(cell.scene.times_s, places_m, strict=True):
            if solid := structure.solid_at(chest_m):
                yield f"{name} is inside '{solid}' at {time_s:.3g} s; a path goes straight through what is in its way"
                break


def _refusals(cell: Cell) -> Iterator[str]:
    """Yield why a run would be refused: for its constraints, and for its memory."""
    if cell.setup.volume is None or not cell.setup.cameras:
        return
    searching = any(camera.mount for camera in cell.setup.cameras)
    for check in (lambda: SearchSpace(cell).manual(), lambda: check_memory(cell, searching=searching)):
        try:
            check()
        except InputError as error:
            yield str(error)


def _people(scene: Scene) -> list[Part]:
    return [part for part in scene.parts if part.role is Role.PERSON]


def _corners_m(parts: list[Part]) -> dict[str, NDArray[np.float64]]:
    """The (time steps, corners, 3) corners of the boxes around each link's or person's parts."""
    groups: dict[str, list[Part]] = {}
    for part in parts:
        groups.setdefault(part.name, []).append(part)
    return {name: np.concatenate([part.box_corners_m() for part in group], axis=1) for name, group in groups.items()}


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(f"'{name}'" for name in names[:_MOST_NAMES]) + more + (" are" if len(names) > 1 else " is")


def _cameras(cell: Cell, structure: Structure) -> Iterator[str]:
    """Yield what leaves a camera with nothing to see: in the mounts, and then in each entry of `cameras`."""
    setup = cell.setup
    mounts = mounts_of(cell)
    for name, mount in mounts.items():
        # Clearance keeps cameras out of solids, as does a surface; a choice's members speak for it.
        if setup.constraints.structure_clearance or not mount.seamless:
            continue
        places = product(np.linspace(0, 1, _PROBES_PER_AXIS), repeat=mount.dimension)
        around = [structure.solid_at(mount.position_m(np.array(place))) for place in places]
        share = 1 - around.count(None) / len(around)
        if share >= 0.08:
            names = ", ".join(f"'{name}'" for name in list(dict.fromkeys(filter(None, around)))[:_MOST_NAMES])
            yield f"about {share:.0%} of the mount '{name}' is inside {names}, where a camera sees nothing"
    for camera in setup.cameras:
        if camera.position is not None and (solid := structure.solid_at(np.array(camera.position))):
            yield f"the camera '{camera.name}' is inside '{solid}', and sees nothing"
        lens = cell.lenses[camera.model]
        across_deg = field_of_view_deg(lens)[0]
        if across_deg < math.pi:
            yield f"the camera model '{camera.model}' sees only {across_deg:.3g} degrees across; was that in radians?"
        volume = setup.volume
        if volume is None:
            continue
        mount = mount_of(camera, mounts)
        gaps_m = np.array([np.subtract(volume.min, mount.max_m), np.subtract(mount.min_m, volume.max)])
        nearest_m = np.linalg.norm(gaps_m.max(axis=0).clip(0))
        farthest_m = np.linalg.norm(gaps_m.min(axis=0))
        if nearest_m > lens.far_m:
            yield f"the camera '{camera.name}' is {nearest_m:.3g} m from the volume, and its range is {lens.far_m:g} m"
        elif farthest_m < lens.near_m:
            yield f"the range of '{camera.model}' starts at {lens.near_m:g} m, beyond the volume; is it in millimetres?"
        space = CameraParameterSpace.of(camera, mount, cell.grid)
        fixed = camera.position is not None and not camera.has_limits and not space.dimension
        if fixed and _faces_away(lens, space.pose(np.empty(0)), volume):
            yield f"the camera '{camera.name}' faces away from the volume; pan is from +x, and positive tilt looks down"


def _faces_away(lens: Lens, pose: CameraPose, volume: BoxConfig) -> bool:
    """Whether all of the volume is behind the camera, or beyond one side of its view."""
    corners_m = np.array(list(product(*zip(volume.min, volume.max, strict=True))))
    sideways_m, depths_m = np.hsplit((corners_m - pose.position_m) @ pose.world_from_optical, [2])
    rays = border_rays(lens)[:, :2]
    beyond = np.hstack(
        [depths_m < 0, sideways_m < rays.min(axis=0) * depths_m, sideways_m > rays.max(axis=0) * depths_m]
    )
    return bool(beyond.all(axis=0).any())


def _sizes(scene: Scene) -> Iterator[str]:
    """Yield a warning for each part or person whose size suggests a wrong unit of length."""
    if not scene.parts:
        yield "the cell has no geometry"
    sizes_m = {part: float(np.ptp(part.mesh.bounds_m, axis=0).max()) for part in scene.parts}
    usual_m = max((size_m for size_m in sizes_m.values() if size_m < _LARGE_MESH_M), default=0)
    for part, size_m in sizes_m.items():
        if part.role is Role.PERSON:
            continue
        extents_m = np.ptp(part.mesh.bounds_m, axis=0)
        is_box = len(part.mesh.faces) <= 12
        is_floor = is_box and not part.dynamic and extents_m[2] <= 1
        could_be_wall = is_box and extents_m.min() < _THICKEST_BOX_M
        out_of_place = not could_be_wall and size_m > max(_LARGE_MESH_M, _TIMES_LARGER * usual_m)
        out_of_place &= part.inside != "air"  # A scan or a hall is far larger than what stands in it.
        if not is_floor and (out_of_place or size_m > (_LARGEST_MOVING_M if part.dynamic else _LARGEST_STRUCTURE_M)):
            yield f"'{part.name}' is implausibly large, {size_m:.4g} m across; {_likely_unit(size_m, 0.01)}"
        elif _dwarfs_its_robot(part, sizes_m):
            hint = _likely_unit(size_m, 0.001)
            yield f"'{part.name}' is {size_m:.4g} m across, far more than the rest of the robot; {hint}"
        elif 0 < size_m < _SMALLEST_MESH_M and len(part.mesh.faces) > 1280:  # More than any primitive has.
            yield f"'{part.name}' is only {size_m * 1000:.2g} mm across; was a mesh in metres scaled as millimetres?"
    for name, corners_m in _corners_m(_people(scene)).items():
        height_m = float(np.ptp(corners_m[0, :, 2]))
        if not _PERSON_M[0] <= height_m <= _PERSON_M[1]:
            hint = _likely_unit(height_m, 1) if height_m > _PERSON_M[1] else "is it in metres, with z up?"
            yield f"{name} is {height_m:.4g} m tall; {hint}"


def _dwarfs_its_robot(part: Part, sizes_m: dict[Part, float]) -> bool:
    """Return whether a moving part is like a screw or a fingertip that was exported in millimetres."""
    others_m = [size_m for other, size_m in sizes_m.items() if other.role is Role.ROBOT and other.mesh is not part.mesh]
    if part.role is not Role.ROBOT or not others_m or sizes_m[part] < _LARGE_TOOL_M:
        return False
    is_slender = np.sort(np.ptp(part.mesh.bounds_m, axis=0))[1] < _SLENDER_M  # such as a gantry's beam
    return not is_slender and sizes_m[part] > _TIMES_THE_ROBOT * float(np.median(others_m))


def _likely_unit(size: float, least_m: float) -> str:
    """Name the smallest unit in which `size` is at least `least_m`."""
    name, scale, unit = next((entry for entry in _LIKELY_UNITS if size * entry[1] >= least_m), _LIKELY_UNITS[0])
    return f'if it is in {name}, it needs scale="{scale} {scale} {scale}" in a URDF, or `unit: {unit}` in the cell file'
