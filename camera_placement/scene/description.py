"""Links and joints, whatever the format of the file that described them.

A reader of a format fills a `Description`. The kinematics and the meshes are built from that alone.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.scene import Mesh, Rgba


class Primitive(NamedTuple):
    """A simple solid, centred on its origin.

    Attributes:
        kind: "box" (edges of 1), "sphere" (radius 1), "cylinder" or "cone" (radius 1, and length 1 along z), or
            "capsule".
        scale_m: What that unit solid is stretched by along x, y and z. A capsule has the scale of the cylinder
            between its two half spheres.
    """

    kind: str
    scale_m: tuple[float, ...]


class MeshFile(NamedTuple):
    """A mesh that has not been read yet.

    Attributes:
        reference: A path, or a `file://`, `package://` or `model://` address.
        scale: One factor for all axes, or one for each of x, y and z.
        folders: Where a relative path starts: the folder of the file that names it, or of each file that may.
    """

    reference: str
    scale: tuple[float, ...]
    folders: tuple[Path, ...]


@dataclass(frozen=True)
class Unreadable:
    """A shape that cannot be used, for a `reason`. That is an error only if its kind of geometry is chosen."""

    reason: str


Geometry = Primitive | MeshFile | Mesh | Unreadable


@dataclass(frozen=True, eq=False)
class Shape:
    """One piece of a link's geometry.

    Attributes:
        geometry: What it is. A `Mesh` is in metres.
        link_from_shape: Its (4, 4) pose in the link's frame, in metres.
        rgba: Its colour, if the file gives one.
    """

    geometry: Geometry
    link_from_shape: NDArray[np.float64]
    rgba: Rgba | None = None


@dataclass(frozen=True, eq=False)
class Link:
    """A rigid body.

    Attributes:
        name: Its name.
        visuals: The shapes that are meant for drawing.
        collisions: The shapes that are meant for collision checks.
    """

    name: str
    visuals: tuple[Shape, ...]
    collisions: tuple[Shape, ...]


class Mimic(NamedTuple):
    """Makes a joint follow another: position = multiplier * position of `leader` + offset."""

    leader: str
    multiplier: float
    offset: float


@dataclass(frozen=True, eq=False)
class Joint:
    """What connects two links. Positions are in radians, or in metres for a prismatic joint.

    Attributes:
        name: Its name.
        type: Such as "revolute" or "fixed". `KinematicTree` refuses a type that it does not know.
        parent: The name of the link that carries it.
        child: The name of the link that it carries.
        parent_from_joint: Its (4, 4) pose in the parent's frame. At position 0 this is the child's pose.
        axis: The (3,) direction about or along which it moves, in its own frame, of any length.
        limits: Its lowest and highest position as the file states them, if it does.
        mimic: The joint that it follows, if any.
        speed_limit: Its highest speed in radians or metres per second, or 0 if the file states none.
    """

    name: str
    type: str
    parent: str
    child: str
    parent_from_joint: NDArray[np.float64]
    axis: NDArray[np.float64]
    limits: tuple[float, float] | None = None
    mimic: Mimic | None = None
    speed_limit: float = 0.0


@dataclass(frozen=True, eq=False)
class Description:
    """A robot, a cell or a person as a file describes it. `KinematicTree` checks that it forms a tree.

    Attributes:
        links: The links, in the file's order.
        joints: The joints, in the file's order.
        source: What messages call the file.
        folders: Where else a mesh is sought: the file's own folder, and those of its includes.
        name: What the file calls the robot.
    """

    links: tuple[Link, ...]
    joints: tuple[Joint, ...]
    source: str
    folders: tuple[Path, ...]
    name: str = ""


def without_urdf() -> Description:
    """Return what stands for the URDF of a cell that has none: a root link called `world`."""
    return Description((Link("world", (), ()),), (), "the cell", ())
