"""The comparison with a release notices a lost key or a changed figure, and lets two figures be corrected."""

from copy import deepcopy

import pytest
from release.releases import HERE, losses, pinned, read_json

STORED = read_json(HERE / "43c585c/guarded/result.json")


def checks_of(result):
    return {check["name"]: check for check in result["verdict"]["checks"]}


def test_the_hiding_distance_and_the_missed_reach_may_change_with_all_that_follows():
    now = deepcopy(STORED)
    now["verdict"]["passed"] = True
    for name in ("min_hiding_distance", "max_missed_reach"):
        checks_of(now)[name].update(
            value=0.123, passed=True, worst_case=None, time_s=None, position=None, message="fine", advice=[]
        )
    separation = now["analysis"]["separation"]
    for figures in (separation, separation["denser_steps"], *separation["camera_lost"]):
        figures.update(nearest_hiding_m=0.123, missed_reach_m=0.123)
    separation.update(hiding_places=[], empty_m_by_step=[0.123] * 3)
    del separation["worst_missed_reach"]
    now["analysis"]["warnings"] = []
    assert losses(pinned(STORED), now) == []


@pytest.mark.parametrize("name", checks_of(STORED))
@pytest.mark.parametrize("key", STORED["verdict"]["checks"][0])
def test_every_check_must_keep_every_key(name, key):
    now = deepcopy(STORED)
    del checks_of(now)[name][key]
    (loss,) = losses(pinned(STORED), now)
    assert loss.endswith(f"/{key} is gone")


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("min_hiding_distance", "limit"),
        ("max_missed_reach", "limit"),
        ("max_separation_error", "value"),
        ("min_covered_share", "value"),
        ("min_covered_share", "passed"),
    ],
)
def test_limits_and_the_other_checks_must_keep_their_values(name, key):
    now = deepcopy(STORED)
    checks_of(now)[name][key] = 0.123
    (loss,) = losses(pinned(STORED), now)
    assert f"/{key} was " in loss
