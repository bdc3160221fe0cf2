"""Less work can only lower a bound, and is then said not to meet its witness."""

import pytest
from support.bounds import bound_of
from support.intruder import random_world

from camera_placement import api


@pytest.mark.slow
def test_a_bound_whose_work_runs_out_is_lower_and_not_tight(tmp_path, monkeypatch):
    full = bound_of(random_world(10), tmp_path)
    monkeypatch.setenv("CAMERA_PLACEMENT_PROOF_EFFORT", "0.0001")
    hasty = bound_of(random_world(10), tmp_path)
    assert (full.is_tight, hasty.is_tight) == (True, False)
    assert hasty.nearest_m < full.nearest_m


@pytest.mark.parametrize("text", ["0", "much", "inf"])
def test_an_effort_that_is_no_positive_number_is_refused(text, tmp_path, monkeypatch):
    monkeypatch.setenv("CAMERA_PLACEMENT_PROOF_EFFORT", text)
    with pytest.raises(api.InputError, match="PROOF_EFFORT: must be a positive number"):
        bound_of(random_world(10), tmp_path)
