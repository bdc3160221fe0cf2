"""What was understood of a cell, for the user to compare with the real one."""

from typing import Any

import numpy as np

from camera_placement.problem.cell import Cell
from camera_placement.scene.scene import Part, Role


def summarise(cell: Cell) -> dict[str, Any]:
    """The content of `check --json`. Sizes are along the world's axes at the first time step."""
    scene = cell.scene
    low_m, high_m = scene.bounds_m().tolist()
    groups: dict[tuple[str, Role], list[Part]] = {}
    for part in scene.parts:
        groups.setdefault((part.name, part.role), []).append(part)
    summary = {
        "frame": scene.frame,
        "static_faces": scene.static_faces,
        "dynamic_faces": scene.dynamic_faces,
        "time_steps": scene.time_steps,
        "duration_s": float(scene.times_s[-1]),
        "bounds": {"min": low_m, "max": high_m},
        "parts": [
            {
                "name": name,
                "role": role.value,
                "faces": sum(len(part.mesh.faces) for part in parts),
                "size_m": np.ptp(np.concatenate([part.vertices_in_world_m() for part in parts]), axis=0)
                .round(6)
                .tolist(),
            }
            for (name, role), parts in groups.items()
        ],
        "cameras": [name for entry in cell.setup.cameras for name in entry.names],
        "notes": list(cell.notes),
    }
    if cell.setup.volume is not None:
        grid = cell.grid
        summary["volume"] = {
            "volume_m3": grid.volume_m3,
            "shape": grid.shape,
            "voxel_size_m": grid.voxel_size_m.tolist(),
        }
    return summary
