"""What scene_node makes a cell from."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from camera_placement import api
from camera_placement.files.notes import Note, Severity
from camera_placement.ros.live.planning_scene import SceneObjects
from camera_placement.scene.kinematics import KinematicTree


@dataclass(frozen=True)
class CellSource:
    """A cell file, and what other programs have supplied beside it.

    Attributes:
        cell_file: Empty for the bundled cell, or for a bare one if there is a URDF.
        urdf_text: Takes the place of the cell file's URDF.
        trajectories: Take the place of the cell file's.
        keys: Take the place of the cell file's keys of these names, such as `people`.
        objects: What MoveIt's planning scene adds to the URDF.
    """

    cell_file: str
    urdf_text: str | None = None
    trajectories: tuple[api.Trajectory, ...] | None = None
    keys: Mapping[str, Any] = field(default_factory=dict)
    objects: SceneObjects | None = None

    @property
    def path(self) -> Path:
        """The cell file that is read."""
        if self.cell_file:
            return api.find_cell_file(self.cell_file).expanduser()  # A shell leaves the ~ in `cell_file:=~/cell.yaml`.
        bundled = api.bundled_cell_file()
        return bundled if self.urdf_text is None else bundled.with_name("bare_cell.yaml")

    def cell(self, earlier_notes: Sequence[Note] = ()) -> api.Cell:
        """Read every file, and sample the motion. `earlier_notes` go before the cell's own."""
        shapes = self.objects.shapes if self.objects else ()
        cell = api.load_supplied_cell(self.path, self.urdf_text, self.trajectories, self.keys, shapes)

        notes = [*earlier_notes, *cell.reader_notes]
        inputs = list(cell.inputs)
        for key, value in self.keys.items():
            inputs.append(api.Input(name=f"<{key}>", sha256=hashlib.sha256(ascii(value).encode()).hexdigest()))
        if self.objects:
            notes += self.objects.notes
            inputs.append(api.Input(name="<planning_scene>", sha256=self.objects.sha256))
        if not self.cell_file and self.urdf_text is not None and "people" not in self.keys:
            notes.append(Note(Severity.NOTE, "there is no cell file, so no people are simulated"))
        return replace(cell, notes=tuple(map(str, notes)), inputs=tuple(inputs))

    def tree(self) -> KinematicTree:
        """Read the URDF's links and joints. A Cell keeps only those links that have a shape."""
        return api.load_cell_tree(self.path, self.urdf_text)
