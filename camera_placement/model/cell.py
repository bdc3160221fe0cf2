"""A cell with every file read: all that a placement run needs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from camera_placement.cameras.lens import Lens
from camera_placement.cameras.sensor import Sensor
from camera_placement.config.setup import Setup
from camera_placement.config.validation import KeyProblem, dotted, validate
from camera_placement.errors import InputError, unknown
from camera_placement.files.notes import Note
from camera_placement.model.result import Input
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.queries.structure import Structure
from camera_placement.scene.scene import Role, Scene

# `Cell.changed` keeps the keys of these sections that it is not given.
_MERGED_SECTIONS = ("constraints", "objective", "solver", "analysis", "requirements", "sweep")


@dataclass(frozen=True, eq=False)
class Cell:
    """A work cell with all its files read, and the task to solve in it.

    `load_cell` makes one. It cannot be changed in place: `changed` and `with_sensor` return copies.

    Attributes:
        scene: The structure, robots and people, at every time step.
        lenses: The lens of each camera model, by the model's name.
        setup: The sections of the cell file that set the task, such as the volume, mounts and cameras.
        notes: What the readers assumed or warned of, as text. A warning starts with "warning: ".
        inputs: The files that the cell was read from, the cell file first.
    """

    scene: Scene
    lenses: Mapping[str, Lens]
    setup: Setup
    notes: tuple[str, ...] = ()
    inputs: tuple[Input, ...] = ()

    def __post_init__(self) -> None:
        try:
            self.setup.check_models(self.lenses)
            moving = self.scene.names(Role.ROBOT) + self.scene.names(Role.OBJECT)
            self.setup.check_links(self.scene.names(Role.STRUCTURE), moving)
        except KeyProblem as problem:
            raise InputError(f"{dotted(problem.location)}: {problem}") from None

    @property
    def reader_notes(self) -> tuple[Note, ...]:
        """The `notes`, each with its severity."""
        return tuple(Note.parse(line) for line in self.notes)

    @property
    def grid(self) -> VoxelGrid:
        """The voxels of the watched volume. Raises InputError if the cell has no `volume`.

        It has the corners `min_m` and `max_m`, the counts `shape`, and a voxel's `voxel_size_m` and `voxel_m3`.
        The centre of voxel [x, y, z] is `min_m + ([x, y, z] + 0.5) * voxel_size_m`.
        """
        volume = self.setup.volume
        if volume is None:
            raise InputError("volume: is required to evaluate or optimise a placement")
        return VoxelGrid(volume.min, volume.max, volume.voxel_counts)

    @property
    def structure(self) -> Structure:
        """All that is static in the cell, sorted into solids and rooms, and ready for questions of distance."""
        volume = self.setup.volume
        return self.scene.prepared(Structure.of, None if volume is None else (volume.min, volume.max))

    @property
    def programs(self) -> list[str]:
        """The names of the alternative programs. It is empty if the cell file has no `programs`."""
        return self.scene.programs

    def program(self, name: str) -> "Cell":
        """Take one alternative program out of the cell.

        Args:
            name: One of `programs`. Any other raises InputError.

        Returns:
            A copy with only that program's motion, people and time steps.
        """
        if name not in self.programs:
            raise InputError(unknown("program", name, self.programs))
        return replace(self, scene=self.scene.prepared(Scene.each_program)[self.programs.index(name)])

    def lens(self, model: str) -> Lens:
        """Look up a camera model.

        Args:
            model: A key of `lenses`. Any other raises InputError.

        Returns:
            Its image, optics, range and sensor, at the width that is simulated.
        """
        if model not in self.lenses:
            raise InputError(unknown("camera model", model, self.lenses))
        return self.lenses[model]

    def with_sensor(self, model: str, sensor: Sensor) -> "Cell":
        """Return a copy of the cell in which one camera model has another sensor.

        Args:
            model: The name of the camera model.
            sensor: The new sensor, which may hold a segmentation function of your own.

        Returns:
            The copy. Every camera of that model uses the new sensor.
        """
        lens = replace(self.lens(model), sensor=sensor)
        return replace(self, lenses={**self.lenses, model: lens})

    def changed(self, **sections: Any) -> "Cell":
        """Return a copy of the cell with other settings, such as `cell.changed(objective={"overlap": 2})`.

        Args:
            **sections: Sections with the keys and units of the cell file. `volume`, `mounts` and `cameras` are
                replaced whole. `constraints`, `objective`, `solver`, `analysis`, `requirements` and `sweep` keep the
                keys that are not given.

        Returns:
            The copy, which shares this cell's scene and lenses.

        Raises:
            InputError: If the settings would be refused in a cell file, or name any other section.
        """
        settings = dict(self.setup) | sections
        for name in _MERGED_SECTIONS:
            given = settings[name]
            if not isinstance(given, dict):
                continue
            kept = dict(getattr(self.setup, name))
            if name == "objective" and given.get("kind") not in (None, self.setup.objective.kind):
                kept |= {"terms": [], "error_rates": []}  # They belong to the old kind.
            settings[name] = kept | given
        return replace(self, setup=validate(Setup, settings))
