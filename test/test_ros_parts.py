"""Parts of the nodes that need no colcon build, so that `make quick` can run them. test/ros has the rest."""

from types import SimpleNamespace

import numpy as np
from rclpy.serialization import deserialize_message
from visualization_msgs.msg import MarkerArray

from camera_placement.ros.nodes import admission
from camera_placement.ros.view.shapes import label, lines, serialise, triangles


def test_a_goal_that_never_begins_gives_up_its_place(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 100.0)
    monkeypatch.setattr(admission, "time", clock)
    turn = admission.Admission()
    assert turn.reserve() == ""
    assert "just been accepted" in turn.reserve()
    clock.monotonic = lambda: 110.0
    assert turn.reserve() == turn.begin("second") == ""
    assert "goal second" in turn.begin("first, very late")


def test_spliced_markers_read_back_at_every_alignment():
    random, colour, shapes = np.random.default_rng(0), (1, 0, 0, 1), []
    for length in range(1, 10):
        shapes += [triangles("t" * length, colour, random.random((length, 3, 3)))]
        shapes += [label("l", colour, "ü" * length, np.ones(3), 0.1), lines("l", colour, random.random((2, 2, 3)), 0.1)]
    markers = deserialize_message(
        serialise([*shapes, lines("empty", colour, np.empty(0), 1)], "w"), MarkerArray
    ).markers
    for marker, shape in zip(markers[1:], shapes, strict=True):
        assert (marker.ns, marker.text) == (shape.namespace, shape.text)
        assert [[p.x, p.y, p.z] for p in marker.points] == shape.points_m.reshape(-1, 3).tolist()
