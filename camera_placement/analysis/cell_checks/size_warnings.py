"""Parts and people whose size suggests a wrong unit of length."""

from collections.abc import Iterator

import numpy as np

from camera_placement.scene.scene import Part, Role, Scene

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


def size_warnings(scene: Scene) -> Iterator[str]:
    """Yield a warning for each part or person of an implausible size."""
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
    people = [part for part in scene.parts if part.role is Role.PERSON]
    for name in dict.fromkeys(part.name for part in people):
        corners_m = np.concatenate([part.box_corners_m()[0] for part in people if part.name == name])
        height_m = float(np.ptp(corners_m[:, 2]))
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
