"""What was understood of a cell, for the user to compare with the real one."""

from typing import Any

import numpy as np

from camera_placement.files.notes import Severity
from camera_placement.model.cell import Cell
from camera_placement.scene.scene import Part, Role
from camera_placement.scoring.memory import estimate_bytes


def summarise(cell: Cell, warnings: list[str]) -> dict[str, Any]:
    """The content of `check --json`. Sizes are along the world's axes at the first time step."""
    scene = cell.scene
    low_m, high_m = scene.bounds_m().tolist()
    groups: dict[tuple[str, Role], list[Part]] = {}
    for part in scene.parts:
        groups.setdefault((part.name, part.role), []).append(part)
    summary: dict[str, Any] = {
        "frame": scene.frame,
        "static_faces": scene.static_faces,
        "dynamic_faces": scene.dynamic_faces,
        "time_steps": scene.time_steps,
        "duration_s": float(scene.times_s.max()),
        "times_s": scene.times_s.tolist(),
        "bounds": {"min": low_m, "max": high_m},
        "parts": [
            {
                "name": name,
                "role": role.value,
                "see_through": not parts[0].opaque,
                "faces": sum(len(part.mesh.faces) for part in parts),
                "size_m": np.ptp(np.concatenate([part.vertices_in_world_m() for part in parts]), axis=0)
                .round(6)
                .tolist(),
            }
            for (name, role), parts in groups.items()
        ],
        "moving_joints": [
            {"name": name, "min": float(positions.min()), "max": float(positions.max())}
            for name, positions in scene.moving_joints.items()
        ],
        "programs": [
            {"name": name, "time_steps": len(steps), "duration_s": float(scene.times_s[steps].max())}
            for name, steps in zip(scene.programs, scene.steps_by_program(), strict=False)
        ],
        "cameras": [name for entry in cell.setup.cameras for name in entry.names],
        "notes": assumptions(cell),
        "warnings": warnings,
    }
    if cell.setup.volume is not None:
        grid = cell.grid
        summary["volume"] = {
            "volume_m3": grid.volume_m3,
            "shape": grid.shape,
            "voxel_size_m": grid.voxel_size_m.tolist(),
        }
        summary["search_memory_bytes"] = round(sum(estimate_bytes(cell, searching=True).values()))
    return summary


def assumptions(cell: Cell) -> list[str]:
    """Return the readers' notes that are not warnings, and which closed meshes are taken to be rooms."""
    read = [note.text for note in cell.reader_notes if note.severity is Severity.NOTE]
    rooms = [room for room in cell.structure.rooms if not room.is_doubtful]
    return read + [f"'{room.name}' is taken to be hollow, because {room.reason}; see cell.solid" for room in rooms]
