"""The state that is shown, and the thread that publishes it."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from geometry_msgs.msg import Pose
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from camera_placement import api
from camera_placement.errors import blame
from camera_placement.ros.messages.frames import Frames
from camera_placement.ros.messages.result_messages import camera_at
from camera_placement.ros.nodes.cell_client import LoadedCell
from camera_placement.ros.running import LATCHED, log_failure
from camera_placement.ros.view.handles import Handles
from camera_placement.ros.view.painter import Shown
from camera_placement.ros.view.screen import Screen

_TICK_S = 0.05


class Display:
    """Any thread may change the state. Frames follow at once; one thread draws the newest state and skips others."""

    def __init__(self, node: Node, frames: Frames) -> None:
        self._node = node
        self._frames = frames
        self._lock = threading.Lock()
        self._changed = threading.Event()
        self._closed = threading.Event()
        self._cell_id: str | None = None
        self._settled: Shown | None = None  # the cell, with the last placement in it
        self._preview: Shown | None = None  # a running search's best, which hides that
        self._frame_id = "world"  # A marker that only clears needs a frame too.
        self._changes = 0
        self._drawn_changes = 0
        self._last_tf = TFMessage()
        self._tf = node.create_publisher(TFMessage, "/tf_static", LATCHED)
        self._screen = Screen(node, frames)
        self._handles = Handles(node, self._on_drag, self._screen.repeat_soon)
        threading.Thread(target=self._run, name="display", daemon=True).start()

    def set_cell(self, loaded: LoadedCell | None) -> None:
        """Show a new cell with no cameras, or nothing."""
        with self._lock:
            self._cell_id = loaded.id if loaded else None
            self._preview = None
            self._settle(Shown(loaded.cell) if loaded else None)

    def show(self, loaded: LoadedCell, cameras: Sequence[api.PlacedCamera], result: api.Result | None = None) -> bool:
        """Show a placement, with its result if it has one. Returns False if its cell has been replaced since."""
        with self._lock:
            if loaded.id != self._cell_id:
                return False
            self._preview = None
            self._settle(Shown(loaded.cell, tuple(cameras), result))
        return True

    def preview(self, loaded: LoadedCell, progress: api.Progress) -> None:
        """Show a running search's best cameras in place of the placement, whose frames stay."""
        with self._lock:
            if loaded.id != self._cell_id:
                return
            earlier = self._preview
            self._preview = Shown(loaded.cell, progress.best_cameras, progress=progress)
            self._handles.replace((), self._frame_id)
            if earlier is None or earlier.cameras != progress.best_cameras:
                self._wake()

    def end_preview(self) -> None:
        """Go back to the placement, after a search that gave no new one."""
        with self._lock:
            if self._preview is not None:
                self._preview = None
                self._settle(self._settled)

    def wait_until_drawn(self, give_up: Callable[[], bool]) -> None:
        """Return once the present state has been published, so that a client who then subscribes gets it."""
        changes = self._changes
        while self._drawn_changes < changes and not give_up():
            time.sleep(0.005)

    def has_published(self, message: TFMessage) -> bool:
        """Return whether a message on `/tf_static` is this display's own, and so holds planned poses."""
        with self._lock:
            return bool(message == self._last_tf)

    def close(self) -> None:
        """Draw no more."""
        self._closed.set()

    def _on_drag(self, name: str, pose: Pose) -> None:
        with self._lock:
            shown = self._settled
            by_name = {camera.name: camera for camera in shown.cameras} if shown else {}
            if shown is None or name not in by_name:
                return
            try:
                with blame(f"dragged camera '{name}'"):
                    moved = camera_at(name, by_name[name].model, pose)
            except api.InputError as error:
                log_failure(self._node, error)
                return
            if moved != by_name[name]:
                cameras = tuple((by_name | {name: moved}).values())
                self._settle(replace(shown, cameras=cameras, undragged=shown.undragged or shown.cameras), moved)

    def _settle(self, shown: Shown | None, dragged: api.PlacedCamera | None = None) -> None:
        self._settled = shown
        self._last_tf = TFMessage()
        if shown is not None:
            self._frame_id = self._frames.root(shown.cell)
            self._last_tf = self._frames.message(shown.cell, shown.cameras, self._node.get_clock().now().to_msg())
        self._tf.publish(self._last_tf)
        if dragged is not None:
            self._handles.move(dragged)
        else:
            self._handles.replace(shown.cameras if shown else (), self._frame_id)
        self._wake()

    def _wake(self) -> None:
        self._changes += 1
        self._changed.set()

    def _run(self) -> None:
        broken_at = 0  # Nothing is drawn before the first change, nor again after a failure until the next.
        while not self._closed.is_set():
            self._changed.wait(_TICK_S)
            self._changed.clear()
            with self._lock:
                shown = self._preview or self._settled
                frame_id = self._frame_id
                changes = self._changes
            if changes == broken_at:
                continue
            try:
                self._screen.update(shown, frame_id, is_new=changes != self._drawn_changes)
            except Exception as error:
                if self._closed.is_set():
                    return
                log_failure(self._node, error)
                broken_at = changes
                self._screen.update(None, frame_id, is_new=True)  # An earlier picture would be taken for this one.
            self._drawn_changes = changes
