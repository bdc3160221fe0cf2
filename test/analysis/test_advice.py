"""The advice for a hidden body, wherever the samples are."""

import re

import numpy as np
import pytest
import yaml
from support.decks import deck_cell

from camera_placement import api


@pytest.mark.parametrize("volume_ends_m", [1.5, 0.2])
def test_the_box_holds_the_witness_with_room_and_the_volume_may_stay(tmp_path, volume_ends_m):
    volume = {"min": [-1.5, -1.5, 0], "max": [volume_ends_m, 1.5, 2], "voxel_size": 0.1}
    cell = api.load_cell(deck_cell(tmp_path, volume=volume, requirements={"min_hiding_distance": 0.5}))
    (check,) = api.evaluate(cell).verdict.checks
    advice = "\n".join(check.advice)
    assert "`volume`" not in advice

    regions = yaml.safe_load(re.search(r"- \{box.*", advice)[0])
    box = regions[0]["box"]
    ends_m = np.array(check.witness.ends)
    assert (np.minimum(ends_m - box["min"], box["max"] - ends_m) >= [0.8, 0.8, check.witness.radius_m]).all()
    assert api.evaluate(cell.changed(objective={"regions": regions})).verdict.passed
