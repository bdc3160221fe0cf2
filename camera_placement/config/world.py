"""The cell file's section on the robot and what stands around it."""

from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field, model_validator

from camera_placement.config.motion import Span
from camera_placement.config.paths import PathPointConfig, in_order
from camera_placement.config.units import LengthUnit
from camera_placement.config.validation import KeyProblem, Name, Number, Section, Vector, choice

_Geometry = Annotated[str, choice("geometry", ["auto", "collision", "visual"])]


class GripConfig(Section):
    """A time for which a link carries an object."""

    link: Name = Field(description="The link that carries it, such as the gripper.")
    window: Span = Field(description="The seconds at which it is picked up, and put down.")


class LooseMeshConfig(Section):
    """Something that the URDF does not hold: a file, a box or a cylinder."""

    file: Name | None = Field(
        None, description="A mesh, STEP, an SDF world or model, a MoveIt `.scene`, or a PLY, PCD or E57 point cloud."
    )
    size: Vector | None = Field(None, description="Instead of a file, the edges of a box about its origin.")
    radius: Number | None = Field(None, gt=0, description="Instead of a file, that of a cylinder about its origin.")
    length: Number | None = Field(None, gt=0, description="Of that cylinder, along its own z.")
    name: Name | None = Field(None, description="Names it in reports; else the file's name, or such as `box_1`.")
    unit: LengthUnit = Field("m", description="Of the file: `m`, `cm`, `mm`, `in` or `ft`, on top of any it states.")
    resolution: Number | None = Field(
        None, ge=0.002, le=1, description="Of a point cloud, the edge of its finest cubes; else 0.02, or more if large."
    )
    link: Name | None = Field(
        None, description="The link that carries it, and in whose frame its pose is; else the root."
    )
    origin: Vector = Field((0, 0, 0), description="The point of the shape that counts as its origin, such as a hinge.")
    position: Vector = Field((0, 0, 0), description="Where its origin goes, in metres.")
    rpy_deg: Vector = Field((0, 0, 0), description="Roll, pitch and yaw about the fixed x, y and z, as in URDF.")
    path: Annotated[list[PathPointConfig], AfterValidator(in_order)] | None = Field(
        None, description="Instead of `position`, waypoints joined by straight lines. They make it a moving object."
    )
    carried: list[GripConfig] = Field([], description="When a link holds it. It then stays where it is put down.")
    hazard: bool = Field(False, description="Whether distances are measured from this moving object, as from a robot.")

    @model_validator(mode="after")
    def _one_shape(self) -> "LooseMeshConfig":
        if (self.radius is None) != (self.length is None):
            raise ValueError("a cylinder needs both `radius` and `length`")
        if [self.file, self.size, self.radius].count(None) != 2:
            raise ValueError("give exactly one of `file`, `size` for a box, and `radius` with `length` for a cylinder")
        if self.size is not None and (min(self.size) < 0 or self.size.count(0) > 1):
            raise KeyProblem(("size",), "needs edges above 0; one of them may be 0, for a sheet")
        if self.file is None and self.unit != "m":
            raise KeyProblem(("unit",), "is only for a `file`; a box or cylinder is in metres")
        if self.file is None and self.resolution is not None:
            raise KeyProblem(("resolution",), "is only for a point cloud")
        return self

    @model_validator(mode="after")
    def _one_place(self) -> "LooseMeshConfig":
        if self.path is not None and "position" in self.model_fields_set:
            raise KeyProblem(("path",), "cannot be combined with `position`")
        for index, (earlier, later) in enumerate(pairwise(self.carried), start=1):
            if later.window[0] < earlier.window[1]:
                raise KeyProblem(("carried", index, "window"), "begins before the one before it ends")
        if self.carried and self.carried[0].window[0] < 0:
            raise KeyProblem(("carried", 0, "window"), "cannot begin before 0")
        if self.carried and self.path and self.path[-1].time > self.carried[0].window[0]:
            raise KeyProblem(("path",), "goes on after the object is picked up; end it there")
        if self.hazard and not (self.path or self.carried):
            raise KeyProblem(("hazard",), "is only for an object that moves; give it a `path`")
        return self


class WorkCellConfig(Section):
    """The robot and the structure around it."""

    urdf: Name | None = Field(None, description="A URDF or xacro file. A cell of `meshes` alone needs none.")
    xacro_args: dict[str, str] = Field({}, description="Values for the xacro file's arguments.")
    package_paths: list[Name] = Field(
        [], description="Folders searched for `package://` and `model://`: by `package.xml`, then by a folder's name."
    )
    geometry: _Geometry = Field(
        "auto", description="`collision`, `visual`, or `auto`: collision, and visual for links that have none."
    )
    link_geometry: dict[Name, _Geometry] = Field({}, description="Another `geometry` for some links or SDF models.")
    joint_positions: dict[Name, Number] = Field({}, description="Joints that no trajectory moves; others are at 0.")
    ignore_links: list[Name] = Field([], description="Links, models or parts to leave out. Cameras see through them.")
    see_through: list[Name] = Field(
        [], description="Links or meshes that sight passes, but people and cameras do not, such as a wire fence."
    )
    hollow: list[Name] = Field([], description="Links or meshes that are closed but full of air, such as a booth.")
    solid: list[Name] = Field([], description="Links or meshes that nobody can be inside, however large they are.")
    meshes: list[LooseMeshConfig] = Field(
        [], description="What to add to the URDF: boxes, CAD, scans, things that move."
    )
    gltf_up: Annotated[str, choice("axis", ["y", "z"])] = Field(
        "z", description="The axis that is up in glTF files: `z` leaves them as they are, and `y` turns y onto z."
    )
