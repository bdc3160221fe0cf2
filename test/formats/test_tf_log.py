"""Looking up a frame in the latest transforms, against poses worked out by hand."""

import numpy as np
import pytest
from support.motion import header, message

from camera_placement.api import InputError, TfLog

QUARTER_TURN = (0, 0, 0.5**0.5, 0.5**0.5)


def transform(parent, child, xyz_m, xyzw=(0, 0, 0, 1)):
    stamp = header(0)
    stamp.frame_id = parent
    shift = message("geometry_msgs/msg/Vector3", *xyz_m)
    motion = message("geometry_msgs/msg/Transform", shift, message("geometry_msgs/msg/Quaternion", *xyzw))
    return message("geometry_msgs/msg/TransformStamped", stamp, child, motion)


def test_a_frame_is_found_across_a_common_ancestor_by_the_last_word_on_each_edge():
    log = TfLog()
    log.set_latest([transform("site", "map", (7, 7, 7)), transform("map", "post", (9, 9, 9))], is_static=False)
    log.set_latest([transform("map", "world", (1, 0, 0), QUARTER_TURN), transform("/map", "post", (1, 2, 0))], True)
    log.set_latest([transform("post", "eye", (0, 0, 3))], is_static=True)
    found = log.look_up("eye", "world")
    assert found.target_from_frame[:3] == pytest.approx(np.array([[0, 1, 0, 2], [-1, 0, 0, 0], [0, 0, 1, 3]]))
    assert (found.frames, found.is_static) == ({"world", "post", "eye"}, True)
    assert not log.look_up("eye", "site").is_static
    assert log.look_up("eye", "elsewhere") is None


def test_a_loop_is_refused():
    log = TfLog()
    log.set_latest([transform("a", "b", (0, 0, 0)), transform("b", "a", (0, 0, 0))], is_static=True)
    with pytest.raises(InputError, match="TF has a loop"):
        log.look_up("a", "world")
