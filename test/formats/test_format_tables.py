"""The tables of formats: a row is all that a new format needs, and no key of a file's entry is ignored."""

import numpy as np
import pytest
from support.files import scene_of

from camera_placement.api import InputError
from camera_placement.config.motion import TrajectoryConfig
from camera_placement.config.world import LooseMeshConfig
from camera_placement.formats.format import Format, Suffix
from camera_placement.formats.meshes import reading
from camera_placement.formats.motion.reading import MOTION_FORMATS
from camera_placement.loading.additions import WORLD_FORMATS


@pytest.mark.parametrize(("formats", "entry"), [(WORLD_FORMATS, LooseMeshConfig), (MOTION_FORMATS, TrajectoryConfig)])
def test_each_key_of_a_format_is_one_of_the_cell_files(formats, entry):
    assert {key for each in formats for key in each.keys} <= set(entry.model_fields)


def test_a_new_format_is_refused_until_it_has_a_row(tmp_path, monkeypatch):
    (tmp_path / "plate.TRI").write_text("0 0 0  2000 0 0  0 3000 0")
    cell = {"meshes": [{"name": "plate", "file": "plate.TRI", "unit": "mm"}]}
    with pytest.raises(InputError, match=r"unknown mesh format '\.tri'.*\.stl, \.dae"):
        scene_of(tmp_path, cell=cell)

    row = Format("TRI", Suffix(".tri"), lambda data, path, context: np.array(data.split(), float).reshape(-1, 3, 3))
    monkeypatch.setattr(reading, "MESH_FORMATS", (*reading.MESH_FORMATS, row))
    (plate,) = (part for part in scene_of(tmp_path, cell=cell).parts if part.name == "plate")
    assert plate.vertices_in_world_m().max(axis=0).tolist() == [2, 3, 0]


@pytest.mark.parametrize(
    ("file", "keys", "reason"),
    [
        ("a.sdf", {"unit": "mm"}, "unit: is only for .* a.sdf is SDF, always in metres"),
        ("a.scene", {"unit": "mm"}, "unit: is only for .* always in metres"),
        ("a.stl", {"resolution": 0.1}, "resolution: is only for a point cloud, and a.stl is a mesh"),
        ("a.step", {"resolution": 0.1}, "resolution: is only for a point cloud, and a.step is STEP"),
    ],
)
def test_a_key_that_a_format_would_ignore_is_refused(tmp_path, file, keys, reason):
    (tmp_path / file).write_text("not read")
    with pytest.raises(InputError, match=reason):
        scene_of(tmp_path, cell={"meshes": [{"file": file, **keys}]})
