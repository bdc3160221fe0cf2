"""A cell with a fence, moving objects and alternative programs, through both nodes."""

import pytest
from support.files import REPOSITORY
from support.ros_system import points

from camera_placement import api
from camera_placement.ros.messages.cell_messages import cell_of_message, cell_to_message

CELL_FILE = REPOSITORY / "examples/palletising/cell.yaml"


def test_the_nodes_give_the_figures_of_the_library_for_each_program_and_draw_all(running, load):
    load(CELL_FILE)
    _, reply = running.run(max_evaluations=4)
    cell = api.load_cell(CELL_FILE)
    expected = api.optimize(cell, max_evaluations=4)
    assert reply.hull_m3 == expected.metrics.hull_m3
    assert [each.name for each in reply.programs] == ["left", "right"]
    for sent, own in zip(reply.programs, expected.programs, strict=True):
        assert sent.metrics.hull_m3 == own.metrics.hull_m3
        assert [check.value for check in sent.verdict[0].checks] == [check.value for check in own.verdict.checks]

    drawn = running.markers(lambda array: len(points(array, "see_through")) and len(points(array, "objects")))
    assert points(drawn, "see_through")[:, 0] == pytest.approx(-1.6, abs=0.021)
    assert len(points(drawn, "objects")) <= 2 * 36  # One program's pallet and product, and not the other's.


def test_presence_and_programs_cross_unchanged():
    cell = api.load_cell(CELL_FILE)
    back = cell_of_message(cell_to_message(cell, []))
    for own, sent in zip(cell.scene.denser().parts, back.scene.denser().parts, strict=True):
        assert (own.opaque, own.presence.tolist()) == (sent.opaque, sent.presence.tolist())
    assert back.scene.denser().program_by_step == cell.scene.denser().program_by_step
