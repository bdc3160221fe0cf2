"""Draw the manual's picture of the voxel colours and the hull: `python -m scripts.draw_voxel_colours`.

Every voxel in it is coloured by the library. It needs matplotlib, which `pip install ".[benchmark]"` brings.
"""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import trimesh
import yaml
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Circle, Patch, Rectangle
from numpy.typing import NDArray

from camera_placement import api

PICTURE = Path(__file__).resolve().parents[1] / "docs/images/voxel_colours.png"

# The cameras are level and at the height of the slice, so that their rays stay within the picture.
SLICE_Z_M = 1.0
VOXEL_M = 0.05
CABINET_CENTRE_M = (0.9, 0.7)
CABINET_SIDE_M = 0.7
PERSON_CENTRE_M = (-0.5, -0.3)
PERSON_RADIUS_M = 0.25
CAMERAS = [
    api.PlacedCamera.at("A", "lens", api.CameraPose.from_angles([-2.2, 0.3, SLICE_Z_M], pan_deg=-3, tilt_deg=0)),
    api.PlacedCamera.at("B", "lens", api.CameraPose.from_angles([0.1, -2.2, SLICE_Z_M], pan_deg=90, tilt_deg=0)),
]

# Each legend lists a label and a paint for the values 0, 1, 2 ... of its panel.
COLOUR_LEGEND = {  # in the order of VoxelColour
    "Outside: not in the image or range": "#d9d9d9",
    "Occluded: behind the structure": "#6b7280",
    "Changed: in line with the person": "#f2a93b",
    "Identical: seen to be free": "#d6ecfa",
}
HULL_LEGEND = {
    "Carved: a camera sees it free": "#d6ecfa",
    "Hull, where a camera can detect": "#8e5bd0",
    "Hull, where none can: blind or solid": "#e0665c",
}


def load_small_cell(folder: Path) -> api.Cell:
    """Write and load a cell with a cabinet, a cylinder for a person, and one layer of voxels."""
    (folder / "cell.urdf").write_text('<robot name="small"><link name="world"/></robot>')
    trimesh.creation.box([CABINET_SIDE_M, CABINET_SIDE_M, 2]).export(folder / "cabinet.stl")
    axis_m = np.array([[0, 0, 0], [0, 0, 1.8]])
    trimesh.creation.cylinder(PERSON_RADIUS_M, segment=axis_m).export(folder / "person.stl")
    settings = {
        "version": 1,
        "cell": {"urdf": "cell.urdf", "meshes": [{"file": "cabinet.stl", "position": [*CABINET_CENTRE_M, 1]}]},
        "people": [{"mesh": "person.stl", "path": [{"time": 0, "position": [*PERSON_CENTRE_M, 0]}]}],
        "volume": {
            "min": [-2, -2, SLICE_Z_M - VOXEL_M / 2],
            "max": [2, 2, SLICE_Z_M + VOXEL_M / 2],
            "voxel_size": VOXEL_M,
        },
        "camera_models": {"lens": {"width": 320, "height": 240, "horizontal_fov_deg": 80}},
    }
    (folder / "cell.yaml").write_text(yaml.safe_dump(settings))
    return api.load_cell(folder / "cell.yaml")


def draw_slice(axes: Axes, title: str, values: NDArray, legend: dict[str, str]) -> None:
    """Draw a layer of voxels from above, with the outlines of the cabinet and the person."""
    paints = ListedColormap(list(legend.values()))
    axes.imshow(values[:, :, 0].T, paints, vmin=0, vmax=len(legend) - 1, origin="lower", extent=(-2, 2, -2, 2))

    corner_m = (CABINET_CENTRE_M[0] - CABINET_SIDE_M / 2, CABINET_CENTRE_M[1] - CABINET_SIDE_M / 2)
    axes.add_patch(Rectangle(corner_m, CABINET_SIDE_M, CABINET_SIDE_M, fill=False, linewidth=1.5))
    axes.add_patch(Circle(PERSON_CENTRE_M, PERSON_RADIUS_M, fill=False, linewidth=1.5))
    label_box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    axes.text(*CABINET_CENTRE_M, "cabinet", ha="center", va="center", size=8, bbox=label_box)
    axes.text(PERSON_CENTRE_M[0], PERSON_CENTRE_M[1] + 0.45, "person", ha="center", size=8, bbox=label_box)

    axes.set(title=title, xlim=(-2.5, 2.05), ylim=(-2.5, 2.05))
    axes.set_axis_off()
    entries = [Patch(facecolor=paint, label=label) for label, paint in legend.items()]
    axes.legend(handles=entries, loc="upper center", bbox_to_anchor=(0.55, 0), frameon=False)


def mark_camera(axes: Axes, camera: api.PlacedCamera) -> None:
    """Draw a camera as a dot with its name."""
    x_m, y_m, _ = camera.position
    dot = {"boxstyle": "circle", "facecolor": "black"}
    axes.text(x_m, y_m, camera.name, color="white", weight="bold", ha="center", va="center", bbox=dot)


def main() -> None:
    """Draw a panel for each camera, and one for the hull."""
    with tempfile.TemporaryDirectory() as folder:
        simulator = api.Simulator(load_small_cell(Path(folder)))
    figure, (*camera_panels, hull_panel) = plt.subplots(1, 3, figsize=(11, 4.9), layout="constrained")

    for camera, panel in zip(CAMERAS, camera_panels, strict=True):
        draw_slice(panel, f"What camera {camera.name} can tell", simulator.observe(camera).colours, COLOUR_LEGEND)
        mark_camera(panel, camera)
        mark_camera(hull_panel, camera)

    reconstruction = simulator.reconstruct(CAMERAS)
    kinds = np.select([~reconstruction.hull(step=0), reconstruction.covered()], [0, 1], default=2)
    draw_slice(hull_panel, "The hull of both, at overlap 1", kinds, HULL_LEGEND)
    figure.savefig(PICTURE, dpi=100, bbox_inches="tight")  # Else the legends are cut off.


if __name__ == "__main__":
    main()
