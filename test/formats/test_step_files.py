"""STEP files of known size."""

import numpy as np
import pytest
from support.files import link, robot, triangles_of, write_cell
from support.step import StepFile

from camera_placement.api import InputError, load_cell

pytest.importorskip("cascadio", reason="it has no wheel for this machine")


def load(folder, text):
    (folder / "part.STEP").write_text(text)
    return load_cell(write_cell(folder, robot(link("part", '<mesh filename="part.STEP"/>'))))


def bounds_m(cell):
    corners_m = triangles_of(cell.scene).reshape(-1, 3)
    return np.array([corners_m.min(axis=0), corners_m.max(axis=0)])


@pytest.mark.slow
@pytest.mark.parametrize(("unit", "unit_m"), [("mm", 0.001), ("m", 1), ("inch", 0.0254)])
def test_the_files_own_unit_and_axes(tmp_path, unit, unit_m):
    file = StepFile(unit)
    file.box("block", np.divide([0.2, 0.4, 0.8], unit_m))
    cell = load(tmp_path, file.text())
    assert np.allclose(bounds_m(cell), [[0, 0, 0], [0.2, 0.4, 0.8]], atol=1e-6)
    assert not any("part.STEP" in note for note in cell.notes)


@pytest.mark.slow
@pytest.mark.parametrize(("unit", "unit_m"), [("mm", 0.001), ("m", 1), ("inch", 0.0254)])
def test_a_curved_face_is_meshed_finely_in_any_unit(tmp_path, unit, unit_m):
    file = StepFile(unit)
    file.ball("tank", 1 / unit_m)
    triangles_m = triangles_of(load(tmp_path, file.text()).scene)
    assert np.allclose(np.linalg.norm(triangles_m, axis=2), 1, atol=1e-5)
    sag_m = 1 - np.linalg.norm(triangles_m.mean(axis=1), axis=1)
    assert sag_m.max() < 0.001


def test_an_assembly_places_each_use_of_a_part(tmp_path):
    file = StepFile()
    post = file.box("post", [100, 200, 2000])
    file.assembly("fence", [(post, file.frame([0, 0, 0])), (post, file.frame([3000, 500, 0], x=[0, 1, 0]))])
    cell = load(tmp_path, file.text())
    assert len(triangles_of(cell.scene)) == 24
    assert np.allclose(bounds_m(cell), [[0, 0, 0], [3, 0.6, 2]], atol=1e-6)


@pytest.mark.slow
def test_a_cut_file_is_refused_and_a_lost_face_is_not_passed_over(tmp_path):
    file = StepFile()
    file.box("block", [200, 400, 800])
    with pytest.raises(InputError, match="cut off"):
        load(tmp_path, file.text()[:-200])
    try:
        said = "\n".join(load(tmp_path, file.text().replace("POLY_LOOP", "POLY_LOPO", 1)).notes)
    except InputError as error:
        said = str(error)
    assert "could not be meshed" in said or "damaged" in said
