"""Write a first cell file for a URDF: sized to it, commented, and ready to run."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement import api
from camera_placement.config.cell_file import FORMAT_VERSION
from camera_placement.errors import InputError, OutputError
from camera_placement.files.locator import Locator
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.queries.obstacles import obstacles_of
from camera_placement.scene.scene import Role, Scene

_ROOM_TO_WALK_M = 1.2
_WATCHED_HEIGHT_M = 2.0
_CEILING_M = 2.9
_BELOW_A_ROOF_M = 0.12  # a little more than the clearance from structure
_VOXEL_M = 0.05
_MOST_VOXELS = 2_000_000

_TEMPLATE = """\
# A first cell file. All but `cell` is a guess from the URDF's size: replace it with what is true of your cell.
# Units are metres, seconds and radians, except keys that end in _deg. Coordinates are in the frame {frame}.
# `camera-placement check` shows what was understood, and `camera-placement optimize` places the cameras.
version: {version}

cell:
  urdf: {urdf}
  xacro_args: {xacro_args}
  package_paths: {package_paths}  # where package:// and $(find) look
  geometry: auto  # collision, visual, or auto: collision where a link has any
  joint_positions: {{}}  # joints that stay put; 0 if left out
  ignore_links: {ignore_links}  # links, models or parts to leave out
  see_through: []  # fences and windows: sight passes them, but people and cameras do not
  # Whatever is left out blocks no view, so add all that the URDF lacks: boxes, CAD, Gazebo worlds and scans.
  {meshes}
  #   - {{name: cabinet, size: [0.8, 0.6, 2], position: [2, 0, 1]}}
  #   - {{file: fence.stl, unit: mm, position: [1, 0, 0], rpy_deg: [0, 0, 90]}}

# The robot's real motion, as YAML, CSV or a rosbag2, takes the place of random_poses.
# trajectories:
#   - file: cycle.yaml
{random_poses}

people:
  # At each time step the person is somewhere else in the zone, clear of the structure.
  {no_room}- zone: {zone}
  # - path:  # or a known path; yaw_deg is the heading, from +x
  #     - {{time: 0, position: [-1, -1, {floor_z}], yaw_deg: 90}}
  #     - {{time: 4, position: [-1, 1, {floor_z}], yaw_deg: 90}}

time_steps: 16  # moments of the motion that are simulated

# The space to be watched.
volume: {volume}

camera_models:
  # Or give `calibration: camera_info.yaml` and a `width`. Add `range: [near, far]` for a depth camera.
  wide: {{width: 320, height: 240, horizontal_fov_deg: 87}}

mounts:
  ceiling: {{box: {ceiling}}}

cameras:
  # The solver chooses position, pan and tilt. Fix them with `position`, `look_at`, `pan_deg` or `tilt_deg`.
  - {{name: camera, count: 4, model: wide, mount: ceiling}}

constraints: {{structure_clearance: 0.1}}  # room for a housing, and for mounting it a little off

# `separation` makes the distance from the robot to the nearest person true. It needs a robot that moves.
# `hull` shrinks the unseen volume instead. The overlap is how many cameras must see a place.
objective: {{kind: {objective}, overlap: 1}}

# Limits give a pass or a fail. Take them from your risk assessment: these numbers are only examples.
# requirements:
#   min_hiding_distance: 1.0  # nobody can hide nearer than this to the robot
#   max_missed_reach: 0.1  # a person is at most this much nearer than the cameras report
#   max_separation_error: 0.2  # the mean error of the reported distance
#   min_covered_share: 0.95
#   cameras_lost: 1  # all of this holds with any one camera gone

solver: {{max_evaluations: 300, seed: 0}}
"""


def write_starter(
    urdf: str,
    path: Path,
    xacro_args: Mapping[str, str],
    package_paths: Sequence[Path],
    *,
    overwrite: bool,
    surroundings: Sequence[str] = (),
    ignored: Sequence[str] = (),
) -> None:
    """Write a first cell file.

    Args:
        urdf: A path from the working folder, `file://` or `package://`.
        path: Where to write.
        xacro_args: For `cell.xacro_args`.
        package_paths: For `cell.package_paths`.
        overwrite: Whether a file at `path` may be replaced.
        surroundings: Files for `cell.meshes`, named like `urdf`.
        ignored: For `cell.ignore_links`.
    """
    if os.path.lexists(path) and not overwrite:
        raise OutputError(f"{path}: exists already; choose another --output, or pass --force")
    if path.is_dir():
        raise OutputError(f"{path}: is a folder; --output names the cell file")
    api.prepare_folder(path.parent)
    folder = path.parent.resolve()
    given = [Locator().find(str(entry), Path.cwd()) for entry in package_paths]
    file = Locator(given).find(urdf, Path.cwd())
    if file.suffix.lower() in (".sdf", ".world", ".step", ".stp"):
        raise InputError(f"{urdf}: is not a URDF; name the robot's URDF first, and this file after it")
    others = {name: Locator(given).find(name, Path.cwd()) for name in surroundings}
    # Sibling packages are the likeliest to be needed, and are searched only if the files fail without them.
    nearby = list(dict.fromkeys(root for each in (file, *others.values()) for root in _likely_roots(each)))
    faults = []
    for roots in [given, [*given, *nearby]] if nearby else [given]:
        cell = {
            "urdf": urdf if urdf.startswith("package://") else _relative(file, folder),
            "xacro_args": dict(xacro_args),
            "package_paths": [_relative(root, folder) for root in roots],
            "ignore_links": list(ignored),
            "meshes": [{"file": name if "://" in name else _relative(each, folder)} for name, each in others.items()],
        }
        try:
            tree = api.load_urdf_tree(file, xacro_args, roots)
            api.write_atomically(path, _text(cell, tree, folder).encode())
            return
        except InputError as error:
            faults.append(str(error))
    flags = {"cell.xacro_args": "--xacro-arg", "cell.package_paths": "--package-path", "cell.ignore_links": "--ignore"}
    message = faults[-1]
    for key, flag in flags.items():
        message = message.replace(key, flag)
    raise InputError(message)


def _likely_roots(file: Path) -> list[Path]:
    """Return the folder of the packages beside a file's own, or else the `models` beside its folder of worlds."""
    parents = file.resolve().parents
    packages = [parent.parent for parent in parents if (parent / "package.xml").is_file()]
    return packages[:1] or [parent / "models" for parent in list(parents)[:2] if (parent / "models").is_dir()]


def _text(cell: dict[str, Any], tree: KinematicTree, folder: Path) -> str:
    def scene_with(**sections: Any) -> Scene:
        return api.load_scene({"version": FORMAT_VERSION, "cell": cell, **sections}, folder)

    free = [name for name in tree.movable if tree.joints[name].mimic is None]
    joints = [name for name in free if tree.joints[name].type != "prismatic" or tree.limits(name)]
    random_poses = ({"joints": joints} if joints != free else {"seed": 0}) if joints else None
    motion = {} if random_poses is None else {"random_poses": random_poses}
    scene = scene_with(**motion, time_steps=64)
    lowest_m = scene_with().bounds_m()[0, 2]
    floor_m = round(float(lowest_m), 2) if lowest_m < -0.3 else 0.0  # A thick floor reaches a little below 0.
    low_m, high_m = _watched_m(scene, floor_m)
    voxel_m = _VOXEL_M * math.ceil((np.prod(high_m - low_m) / _MOST_VOXELS) ** (1 / 3) / _VOXEL_M)
    low = low_m.tolist()
    high = high_m.tolist()
    ceiling_m = _ceiling_m(scene, low_m, high_m)
    zone = {"min": low[:2], "max": high[:2], "floor_z": floor_m, "postures": ["standing", "reaching", "crouching"]}
    try:
        scene_with(**motion, people=[{"zone": zone}])
        no_room = ""
    except InputError:
        no_room = "# No clear floor was found in this one.\n  # "
    return _TEMPLATE.format(
        **{key: _flow(value) for key, value in cell.items() if key != "meshes"},
        meshes="".join(
            ["meshes:" if cell["meshes"] else "# meshes:", *(f"\n    - {_flow(m)}" for m in cell["meshes"])]
        ),
        version=FORMAT_VERSION,
        frame=json.dumps(scene.frame),
        random_poses=f"random_poses: {_flow(random_poses)}  # poses within the joint limits" if motion else "",
        no_room=no_room,
        objective="separation" if scene.names(Role.ROBOT) else "hull",
        floor_z=floor_m,
        zone=_flow(zone),
        volume=_flow({"min": low, "max": high, "voxel_size": round(voxel_m, 2)}),
        ceiling=_flow({"min": [*low[:2], ceiling_m], "max": [*high[:2], ceiling_m]}),
    )


def _watched_m(scene: Scene, floor_m: float) -> NDArray[np.float64]:
    """The (2, 3) box around what moves, with room to walk round it."""
    swept = [part.box_corners_m().reshape(-1, 3) for part in scene.parts if part.dynamic]
    points_m = np.concatenate(swept) if swept else scene.bounds_m()
    low_m = points_m.min(axis=0) - _ROOM_TO_WALK_M
    high_m = points_m.max(axis=0) + _ROOM_TO_WALK_M
    box_m = np.array([np.floor(low_m * 10), np.ceil(high_m * 10)]) / 10
    box_m[:, 2] = (
        floor_m,
        round(floor_m + max(_WATCHED_HEIGHT_M, math.ceil((points_m[:, 2].max() - floor_m) * 10) / 10), 2),
    )
    return box_m


def _ceiling_m(scene: Scene, low_m: NDArray[np.float64], high_m: NDArray[np.float64]) -> float:
    """Above the volume, but below any roof that the URDF has."""
    heights_m = [max(low_m[2] + _CEILING_M, high_m[2] + 0.5)]
    for obstacle in obstacles_of(scene.parts):
        covered_m = np.minimum(obstacle.high_m, high_m) - np.maximum(obstacle.low_m, low_m)
        if obstacle.low_m[2] > low_m[2] + _WATCHED_HEIGHT_M and np.all(covered_m[:2] > (high_m - low_m)[:2] / 2):
            heights_m.append(obstacle.low_m[2] - _BELOW_A_ROOF_M)
    return round(float(min(heights_m)), 2)


def _relative(path: Path, folder: Path) -> str:
    """Relative where the two are near each other, so that they can be moved together."""
    absolute = path.parent.resolve() / path.name if path.is_file() else path.resolve()
    relative = Path(os.path.relpath(absolute, folder))
    return (relative if relative.parts.count("..") < len(folder.parts) - 1 else absolute).as_posix()


def _flow(value: Any) -> str:
    """One line of YAML. Text from the user is quoted, so that it stays text."""
    if isinstance(value, dict):
        pairs = (
            f"{key if key.isidentifier() and key.lower() != 'null' else _flow(key)}: {_flow(item)}"
            for key, item in value.items()
        )
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    return json.dumps(value, ensure_ascii=not str(value).isprintable())
