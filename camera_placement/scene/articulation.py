"""The cell's links, kept so that they can be posed at joint positions that the cell file does not hold."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.scene import Mesh, Part, Rgba, Role


@dataclass(frozen=True, eq=False)
class LinkShape:
    """A mesh that is fixed to a link.

    Attributes:
        name: The link's name, or for an entry of `cell.meshes` its own, or that of a part within it.
        link: The link that carries it.
        mesh: Its triangles, scaled to metres.
        link_from_mesh: Its (4, 4) pose in the link's frame.
        rgba: Its colour, if known.
        inside: As for `Part`.
        opaque: As for `Part`.
    """

    name: str
    link: str
    mesh: Mesh
    link_from_mesh: NDArray[np.float64]
    rgba: Rgba | None = None
    inside: str = "auto"
    opaque: bool = True

    def placed(self, role: Role, world_from_link: NDArray[np.float64]) -> Part:
        """Return the shape as a part of a scene, given the (steps, 4, 4) poses of its link."""
        world_from_mesh = world_from_link @ self.link_from_mesh
        return Part(self.name, role, self.mesh, world_from_mesh, self.rgba, self.inside, self.opaque)


@dataclass(frozen=True, eq=False)
class Articulation:
    """The structure and the robots, without their motion and without people.

    Attributes:
        tree: The links and joints.
        held: The cell file's positions of the joints that no trajectory moves.
        shapes: The meshes on the links.
    """

    tree: KinematicTree
    held: Mapping[str, float]
    shapes: tuple[LinkShape, ...]
