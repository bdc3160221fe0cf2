"""Read the entries of `meshes`, whatever their format, as shapes in the frame of what carries them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from camera_placement.config.names import scoped
from camera_placement.config.units import METRES_PER
from camera_placement.config.world import LooseMeshConfig, WorkCellConfig
from camera_placement.errors import InputError, blame, unknown
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.format import Format, Suffix, format_of
from camera_placement.formats.meshes.step_file import is_step
from camera_placement.formats.moveit_scene import read_moveit_scene
from camera_placement.formats.scans.cubes import mesh_of_points
from camera_placement.formats.scans.point_files import is_point_cloud, read_points
from camera_placement.formats.sdf.reading import is_sdf, read_sdf
from camera_placement.loading.choices import Choices
from camera_placement.loading.coarse_links import warn_of_coarse_links
from camera_placement.loading.link_shapes import link_shapes
from camera_placement.loading.mesh_store import MeshStore
from camera_placement.scene.articulation import LinkShape
from camera_placement.scene.description import Description
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.scene import Mesh, rigid_poses


@dataclass(frozen=True, eq=False)
class Addition:
    """An entry of `meshes`, with its file read.

    Attributes:
        name: What messages call it.
        config: The entry.
        shapes: Its shapes, at its `position` on its `link`. With a `path` they are about the origin, which follows it.
    """

    name: str
    config: LooseMeshConfig
    shapes: Sequence[LinkShape]

    @property
    def moves(self) -> bool:
        """Whether it moves by itself or changes hands, rather than being fixed to its link."""
        return bool(self.config.path or self.config.carried)


@dataclass(frozen=True)
class AdditionReader:
    """What reading any entry needs.

    Attributes:
        cell: The cell file's section.
        tree: The URDF's links, which may carry an entry.
        choices: Says what to leave out or see through.
        store: Reads and keeps the meshes.
        folder: Where relative paths start.
        context: Finds and reads the files, and takes the notes.
    """

    cell: WorkCellConfig
    tree: KinematicTree
    choices: Choices
    store: MeshStore
    folder: Path
    context: ReadContext

    def read_all(self, entries: Sequence[LooseMeshConfig], key: str, first_number: int = 1) -> list[Addition]:
        """Read the entries under a key of the cell file. Boxes and cylinders without a name are numbered."""
        additions = []
        for index, entry in enumerate(entries):
            with blame(f"{key}[{index}]"):
                additions.append(self._read(entry, entry.name or _default_name(entry, first_number + index)))
        return additions

    def _read(self, entry: LooseMeshConfig, name: str) -> Addition:
        carrier = self.tree.root if entry.link is None else entry.link
        for link in (carrier, *(grip.link for grip in entry.carried)):
            if link not in self.tree.links:
                raise InputError(unknown("link", link, self.tree.links))
        link_from_file = rigid_poses(entry.position, entry.rpy_deg)[0]
        link_from_file[:3, 3] -= link_from_file[:3, :3] @ entry.origin

        shapes = [] if self.choices.is_left_out(name) else self._shapes(entry, name)
        placed = [replace(s, link=carrier, link_from_mesh=link_from_file @ s.link_from_mesh) for s in shapes]
        return Addition(name, entry, placed)

    def _shapes(self, entry: LooseMeshConfig, name: str) -> list[LinkShape]:
        """Return an entry's shapes in its own frame."""
        if entry.file is None:
            kind, size_m = (
                ("box", entry.size) if entry.size else ("cylinder", (entry.radius, entry.radius, entry.length))
            )
            return self._of_meshes({name: self.store.primitive(kind, np.array(size_m))})

        path = self.context.find(entry.file, self.folder)
        return format_of(path, WORLD_FORMATS, "format", entry).read(self, path, entry, name)

    def _scan(self, path: Path, entry: LooseMeshConfig, name: str) -> list[LinkShape]:
        points = read_points(path, self.context)
        points_m = points if entry.unit == "m" else points * METRES_PER[entry.unit]  # A copy can take gigabytes.
        with blame(path):
            mesh = mesh_of_points(points_m, entry.resolution, name, self.context)
        # A scan shows only surfaces. What lies behind them may be empty.
        return self._of_meshes({name: self.store.use(mesh)}, inside="air")

    def _step(self, path: Path, entry: LooseMeshConfig, name: str) -> list[LinkShape]:
        scale = METRES_PER[entry.unit]
        parts = self.store.step_parts(path, scale)
        names = {scoped(name, part if len(parts) > 1 else ""): mesh for part, mesh in parts.items()}
        kept = {part: mesh for part, mesh in names.items() if not self.choices.is_left_out(part)}
        return self._of_meshes({part: self.store.use(mesh, scale) for part, mesh in kept.items()})

    def _moveit_scene(self, path: Path, entry: LooseMeshConfig, name: str) -> list[LinkShape]:
        return self._of_links(read_moveit_scene(path, self.context), name)

    def _sdf(self, path: Path, entry: LooseMeshConfig, name: str) -> list[LinkShape]:
        description = read_sdf(path, lambda model: self.choices.is_left_out(scoped(name, model)), self.context)
        return self._of_links(description, name)

    def _mesh(self, path: Path, entry: LooseMeshConfig, name: str) -> list[LinkShape]:
        return self._of_meshes({name: self.store.load(str(entry.file), [self.folder], METRES_PER[entry.unit])})

    def _of_meshes(self, meshes: Mapping[str, Mesh], inside: str = "auto") -> list[LinkShape]:
        return self.choices.marked(
            LinkShape(name, name, mesh, np.eye(4), inside=inside) for name, mesh in meshes.items()
        )

    def _of_links(self, description: Description, name: str) -> list[LinkShape]:
        links = [replace(link, name=scoped(name, link.name)) for link in description.links]
        kept = tuple(link for link in links if not self.choices.is_left_out(link.name))
        description = self.choices.with_geometry(replace(description, links=kept))
        shapes = self.choices.marked(self._loaded(description))
        warn_of_coarse_links(description, self.cell, shapes, self.context)
        return shapes

    def _loaded(self, description: Description) -> Iterator[LinkShape]:
        try:
            yield from link_shapes(description, self.cell.geometry, (), self.store, self.context)
        except InputError as error:
            raise InputError(f"{error}; to do without a model, list it in cell.ignore_links") from error


WORLD_FORMATS: tuple[Format[Path, Callable[[AdditionReader, Path, LooseMeshConfig, str], list[LinkShape]]], ...] = (
    Format("a point cloud", is_point_cloud, AdditionReader._scan, keys=("unit", "resolution")),
    Format("STEP", is_step, AdditionReader._step, keys=("unit",)),
    Format("a MoveIt scene, always in metres", Suffix(".scene"), AdditionReader._moveit_scene),
    Format("SDF, always in metres", is_sdf, AdditionReader._sdf),
    Format("a mesh", lambda _: True, AdditionReader._mesh, keys=("unit",)),  # MESH_FORMATS refuses what it is not.
)


def _default_name(entry: LooseMeshConfig, number: int) -> str:
    if entry.file is not None:
        return entry.file.replace("\\", "/").rstrip("/").rpartition("/")[2]
    return f"{'box' if entry.size else 'cylinder'}_{number}"
