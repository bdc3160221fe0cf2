"""Read an SDF world or model, with all that it includes, as links that stand still.

libsdformat would do this, but the core must install from PyPI alone.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import unquote

import numpy as np
from lxml import etree

from camera_placement.config.names import scoped
from camera_placement.errors import InputError, blame
from camera_placement.files.limits import MAX_ADDED_SHAPES
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.sdf.frames import Frame, Model, Pose, frame_of
from camera_placement.formats.sdf.geometry import colour_of, geometry_of
from camera_placement.formats.sdf.values import at_line, is_true, numbers_of, text_of
from camera_placement.scene.description import Description, Link, Shape

_DEEPEST_NESTING = 30
_LEAVE_OUT = "to do without it, list '{}' in cell.ignore_links"


def is_sdf(path: Path) -> bool:
    """Return whether a path is an SDF file, or a folder, which is taken to be a model's."""
    return path.suffix.lower() in (".sdf", ".world") or path.is_dir()


def read_sdf(path: Path, is_left_out: Callable[[str], bool], context: ReadContext) -> Description:
    """Read the links of a world or model. Joints stay at 0.

    Args:
        path: An SDF file, or a model's folder.
        is_left_out: Says whether the user does without the model of some name. Its files then need not exist.
        context: Finds and reads the files, and takes the notes.

    Returns:
        Links without joints, named `model::nested_model::link`. Their shapes' poses are from the file's origin.
    """
    reader = _Reader(is_left_out, context)
    path = reader.file_of(path)
    top = reader.root_of(path)
    world = Model("", Frame("", np.eye(4)))
    with blame(path):
        worlds = top.findall("world")
        if len(worlds) > 1:
            raise InputError(f"holds {len(worlds)} worlds; keep one")
        content = worlds[0] if worlds else top
        reader.fill(world, content, (path,))
        saved = _saved_poses(content.find("state"), "", context)
        links = tuple(reader.links_of(world, np.eye(4), saved))
        if not any(link.visuals or link.collisions for link in links):
            raise InputError("holds no geometry")
    return Description(links, (), str(path), ())


@dataclass(frozen=True, eq=False)
class _WrittenLink:
    name: str
    frame: Frame
    element: etree._Element
    path: Path


class _Reader:
    """Gathers the frames of all models first, because a pose may be relative to one that comes later."""

    def __init__(self, is_left_out: Callable[[str], bool], context: ReadContext) -> None:
        self._is_left_out = is_left_out
        self._context = context
        self._roots: dict[Path, etree._Element] = {}
        self._links: dict[Model, list[_WrittenLink]] = {}
        self._count = 0

    def file_of(self, path: Path) -> Path:
        """Return a file itself, or of a model's folder the newest SDF that its `model.config` lists."""
        if not path.is_dir():
            return path
        name = "model.sdf"
        if (path / "model.config").is_file():
            listed = self._context.read_xml(path / "model.config").findall("sdf")
            name = text_of(max(listed, key=_version_of, default=None)) or name
        return self._context.find(name, path)

    def root_of(self, path: Path) -> etree._Element:
        """Return the `<sdf>` of a file."""
        if path not in self._roots:
            root = self._context.read_xml(path)
            if root.tag != "sdf":
                raise InputError(f"{path}: is not SDF: its top element is <{root.tag}>")
            if root.xpath("//*[starts-with(name(), 'xacro:')]"):
                raise InputError(f"{path}: holds xacro; run xacro on it, and name the result")
            self._roots[path] = root
        return self._roots[path]

    def fill(self, model: Model, element: etree._Element, files: tuple[Path, ...]) -> None:
        """Read what a `<world>` or `<model>` holds. `files` are those that lead to it, and last its own."""
        context = self._context
        self._links[model] = []
        for child in element.iterchildren("link", "joint", "frame", "model", "include", "actor", "population"):
            self._count += 1
            if self._count > MAX_ADDED_SHAPES:
                raise InputError(f"has more models, links and joints than the limit of {MAX_ADDED_SHAPES:,}")
            name = child.get("name", "")
            match child.tag:
                case "link":
                    model.frames[name] = frame_of(child, context)
                    self._links[model].append(_WrittenLink(name, model.frames[name], child, files[-1]))
                case "joint":  # Before SDF 1.7 it may share its name with a link.
                    model.frames.setdefault(name, frame_of(child, context, text_of(child.find("child"))))
                case "frame":
                    model.frames[name] = frame_of(child, context, child.get("attached_to", ""))
                case "model":
                    nested = self._added(model, name, frame_of(child, context), child.get("placement_frame", ""))
                    self.fill(nested, child, files)
                case "include":
                    self._include(model, child, files)
                case _:
                    self._pass_over(child, scoped(model.name, name))

    def _added(self, parent: Model, name: str, frame: Frame, placement_frame: str) -> Model:
        """Add a model. Gazebo numbers those that share a name, too."""
        name = name or "model"
        numbered = (f"{name}_{number}" for number in range(len(parent.models) + 1))
        key = name if name not in parent.models else next(each for each in numbered if each not in parent.models)
        parent.models[key] = Model(scoped(parent.name, key), frame, placement_frame)
        return parent.models[key]

    def _include(self, parent: Model, include: etree._Element, files: tuple[Path, ...]) -> None:
        uri = text_of(include.find("uri"))
        given_name = text_of(include.find("name"))
        name_in_uri = unquote(uri.rstrip("/").rpartition("/")[2])
        frame = frame_of(include, self._context)
        if self._is_left_out(scoped(parent.name, given_name or name_in_uri)):
            self._links[self._added(parent, given_name or name_in_uri, frame, "")] = []  # Others may stand on it.
            return
        try:
            path = self.file_of(self._included(uri, name_in_uri, files[-1].parent))
        except InputError as error:
            raise at_line(include, f"<include>: {error}; {_LEAVE_OUT.format(given_name or name_in_uri)}") from None
        if path.resolve() in map(Path.resolve, files) or len(files) > _DEEPEST_NESTING:
            raise at_line(include, f"{path.name} includes itself")
        if include.xpath("*[contains(name(), 'params')]"):
            self._context.warn(f"the changes that an <include> makes to '{given_name or name_in_uri}' were not applied")

        root = self.root_of(path)
        if root.find("world") is not None:
            raise at_line(include, f"{path.name} is a world, and only a model can be included")
        with blame(path):
            for actor in root.iterfind("actor"):
                self._pass_over(actor, scoped(parent.name, given_name or name_in_uri))
            for element in root.iterfind("model"):
                own_frame = frame if include.find("pose") is not None else frame_of(element, self._context)
                placement_frame = text_of(include.find("placement_frame")) or element.get("placement_frame", "")
                model = self._added(parent, given_name or element.get("name", ""), own_frame, placement_frame)
                if is_true(include, include.get("merge")):
                    parent.merged.append(model)
                self.fill(model, element, (*files, path))

    def _included(self, uri: str, name: str, folder: Path) -> Path:
        if not uri:
            raise InputError("has no <uri>")
        if not uri.startswith(("http://", "https://")):
            return self._context.find(uri, folder)
        try:
            path = self._context.find(f"model://{name}", folder)
        except InputError:
            raise InputError(
                f"'{uri}' is on a network, and nothing is fetched; put a copy named '{name}' under cell.package_paths"
            ) from None
        self._context.note(f"'{uri}' was not fetched: the local model '{name}' stands in for it")
        return path

    def _pass_over(self, element: etree._Element, name: str) -> None:
        if self._is_left_out(name):
            return
        if element.tag == "population":
            raise at_line(element, f"a <population> has no fixed places; {_LEAVE_OUT.format(name)}")
        self._context.warn(f"the SDF actor '{name}' was left out; give its path under `people`")

    def links_of(self, model: Model, top_from_model: Pose, saved: dict[str, Pose]) -> Iterator[Link]:
        """Yield the links of a model and of those within it. Poses in `saved` take the place of the written ones."""
        for link in self._links[model]:
            name = scoped(model.name, link.name)
            top_from_link = top_from_model @ model.pose_of(link.frame)
            top_from_frames = saved.get(name, top_from_link) @ np.linalg.inv(top_from_link) @ top_from_model
            with blame(f"link '{name}'"):
                visuals, collisions = (
                    self._shapes(model, link, tag, top_from_frames) for tag in ("visual", "collision")
                )
            yield Link(name, visuals, collisions)
        for nested in model.models.values():
            top_from_nested = top_from_model @ model.pose_of_model(nested)
            yield from self.links_of(nested, saved.get(nested.name, top_from_nested), saved)

    def _shapes(self, model: Model, link: _WrittenLink, tag: str, top_from_model: Pose) -> tuple[Shape, ...]:
        shapes = {}
        for element in link.element.iterfind(tag):
            self._count += 1
            if self._count > 2 * MAX_ADDED_SHAPES:
                raise InputError(f"has more shapes than the limit of {MAX_ADDED_SHAPES:,}")
            geometry = geometry_of(element, link.path)
            frame = frame_of(element, self._context)
            if not frame.relative_to:
                frame = replace(link.frame, pose=link.frame.pose @ frame.pose)
            if element.find("geometry/mesh/submesh") is not None:
                self._context.note(f"'{scoped(model.name, link.name)}' names a <submesh>, and its whole mesh was used")
            if geometry is not None:  # Each submesh of one file gives the same shape.
                pose = top_from_model @ model.pose_of(frame)
                shapes[geometry, pose.tobytes()] = Shape(geometry, pose, colour_of(element))
        return tuple(shapes.values())


def _version_of(listed: etree._Element) -> list[int]:
    return [int(number) for number in listed.get("version", "").split(".") if number.isdecimal()]


def _saved_poses(state: etree._Element | None, scope: str, context: ReadContext) -> dict[str, Pose]:
    """Return the poses in the world, by name, at which Gazebo left the models and links when it saved the file."""
    poses: dict[str, Pose] = {}
    if state is None:
        return poses
    if state.xpath("insertions/* | deletions/*"):
        raise at_line(state, "<state> inserts or deletes models, which is not supported; save the world again")
    for child in state.iterchildren("model", "link", "model_state", "link_state"):
        name = scoped(scope, child.get("name", ""))
        if child.find("pose") is not None:
            poses[name] = frame_of(child, context).pose
        if numbers_of(child, "scale", 3, [1, 1, 1]) != [1, 1, 1]:
            context.warn(f"the SDF model '{name}' has a <scale> in <state>, which was not applied; check its size")
        poses |= _saved_poses(child, name, context)
    return poses
