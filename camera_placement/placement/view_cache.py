"""Recently rendered views. A view depends on one camera alone (equation 2), so moving one costs one render."""

from collections import OrderedDict
from collections.abc import Sequence

from camera_placement.visibility.renderer import Camera, Renderer
from camera_placement.visibility.view import Layout, View

_CAPACITY_BYTES = 128 << 20
_CAPACITY_WITH_EMPTY_CELL_BYTES = 384 << 20  # Such views have about six times the time steps.


class ViewCache:
    """Keeps the views last used: as many as fit, and at least three placements' worth."""

    def __init__(self, renderer: Renderer, layout: Layout, cameras_per_placement: int) -> None:
        self._renderer = renderer
        self._layout = layout
        self._cameras_per_placement = cameras_per_placement
        self._fewest = 3 * cameras_per_placement
        self._views: OrderedDict[Camera, View] = OrderedDict()
        self._bytes = 0
        self._capacity_bytes = _CAPACITY_WITH_EMPTY_CELL_BYTES if layout.empty_steps else _CAPACITY_BYTES

    def shrink(self) -> None:
        """From now on, keep only the views of the latest placement."""
        self._fewest = self._cameras_per_placement
        self._capacity_bytes = 0

    def missing(self, cameras: Sequence[Camera]) -> list[Camera]:
        """Those of `cameras` that would have to be rendered, each once."""
        return [camera for camera in dict.fromkeys(cameras) if camera not in self._views]

    def views(self, cameras: Sequence[Camera]) -> list[View]:
        """The views of `cameras`, rendering those not kept."""
        missing = self.missing(cameras)
        kept = {camera: self.get(camera) for camera in cameras}
        found = {camera: view for camera, view in kept.items() if view is not None}
        for camera, view in zip(missing, self._renderer.views(missing, self._layout), strict=True):
            self.put(camera, view)
            found[camera] = view
        return [found[camera] for camera in cameras]

    def get(self, camera: Camera) -> View | None:
        """A view that is kept, which then counts as just used."""
        view = self._views.get(camera)
        if view is not None:
            self._views.move_to_end(camera)
        return view

    def peek(self, camera: Camera) -> View | None:
        """A view that is kept, which does not count as used."""
        return self._views.get(camera)

    def put(self, camera: Camera, view: View) -> None:
        """Keep a view."""
        if not self.get(camera):
            self._views[camera] = view
            self._bytes += _footprint(view)
        while self._bytes > self._capacity_bytes and len(self._views) > self._fewest:
            _, longest_unused = self._views.popitem(last=False)
            self._bytes -= _footprint(longest_unused)


def _footprint(view: View) -> int:
    return view.nbytes + 1000  # With its key and headers, so that empty views count too.
