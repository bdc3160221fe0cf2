"""Apply what the cell file says of links and parts by name: which to leave out, see through, or take as hollow."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from camera_placement.config.names import scopes_of, selects
from camera_placement.config.world import WorkCellConfig
from camera_placement.errors import InputError, unknown
from camera_placement.files.read_context import ReadContext
from camera_placement.scene.articulation import LinkShape
from camera_placement.scene.description import Description, Link


class Choices:
    """The cell file's lists of names. It remembers which names have met a part, so that a wrong one can be refused."""

    def __init__(self, config: WorkCellConfig, urdf_links: Collection[str], context: ReadContext) -> None:
        self._config = config
        self._urdf_links = urdf_links
        self._context = context
        self._offered: dict[str, list[str]] = {"ignore_links": list(urdf_links)}
        self._matched: set[tuple[str, str]] = set()
        self._left_out: list[str] = []

    def is_left_out(self, name: str) -> bool:
        """Return whether something in `meshes` is ignored. The name of a URDF link means that link alone."""
        selectors = [each for each in self._selectors("ignore_links", name) if each not in self._urdf_links]
        if selectors:
            self._left_out.append(name)
        return bool(selectors)

    def with_geometry(self, description: Description) -> Description:
        """Return a description in which each link of `link_geometry` has only the shapes that are chosen for it."""
        return replace(description, links=tuple(map(self._with_geometry, description.links)))

    def _with_geometry(self, link: Link) -> Link:
        selectors = self._selectors("link_geometry", link.name)
        if not selectors:
            return link
        wanted = self._config.link_geometry[selectors[-1]]
        first, second = (link.visuals, link.collisions) if wanted == "visual" else (link.collisions, link.visuals)
        if second and not first and wanted != "auto":  # A link that vanished would block no view.
            self._context.note(f"'{link.name}' has no {wanted} geometry, so its other geometry was used")
        shapes = first or second
        return Link(link.name, shapes, shapes)

    def marked(self, shapes: Iterable[LinkShape]) -> list[LinkShape]:
        """Return some shapes with what `see_through`, `hollow` and `solid` say of them."""
        marked = []
        for shape in shapes:
            is_hollow = bool(self._selectors("hollow", shape.name))
            is_solid = bool(self._selectors("solid", shape.name))
            if is_hollow and is_solid:
                raise InputError(f"cell.solid: '{shape.name}' is in cell.hollow too")
            inside = "air" if is_hollow else "solid" if is_solid else shape.inside
            marked.append(replace(shape, inside=inside, opaque=not self._selectors("see_through", shape.name)))
        return marked

    def finish(self, shapes: Iterable[LinkShape]) -> None:
        """Refuse each name that has met nothing, and note what cameras see through, given all the cell's shapes."""
        self._matched |= {("ignore_links", link) for link in self._urdf_links}
        for key in ("ignore_links", "link_geometry", "see_through", "hollow", "solid"):
            kind = "link" if key in ("ignore_links", "link_geometry") else "link or mesh"
            for selector in getattr(self._config, key):
                if (key, selector) not in self._matched:
                    raise InputError(f"cell.{key}: {unknown(kind, selector, scopes_of(self._offered.get(key, ())))}")

        ignored = [link for link in self._config.ignore_links if link in self._urdf_links] + self._left_out
        if ignored:
            self._context.note(f"cameras see through these ignored links: {', '.join(dict.fromkeys(ignored))}")
        if clear := dict.fromkeys(shape.name for shape in shapes if not shape.opaque):
            self._context.note(f"cameras see through these, but keep clear of them, as people do: {', '.join(clear)}")

    def _selectors(self, key: str, name: str) -> list[str]:
        """Return the entries under a key that mean a part."""
        self._offered.setdefault(key, []).append(name)
        selectors = [selector for selector in getattr(self._config, key) if selects(selector, name)]
        self._matched |= {(key, selector) for selector in selectors}
        return selectors
