"""The tables of requirements and terms agree with the cell file's schema, and what is in neither raises."""

import re

import pytest
from support.scenes import camera, room

from camera_placement import api
from camera_placement.scoring.requirements import REQUIREMENTS, requirement_of
from camera_placement.scoring.terms import TERMS
from camera_placement.scoring.worst_program import worst_of


def test_each_limit_of_the_schema_is_a_requirement_whose_figure_fails_on_the_side_that_its_key_names():
    keys = type(room().setup.requirements).model_fields.keys() - {"cameras_lost", "mounting_error"}
    assert sorted(each.key for each in REQUIREMENTS) == sorted(keys)
    assert all(each.key.startswith(f"{each.figure.worst.__name__}_") for each in REQUIREMENTS)


def test_each_kind_of_the_schema_is_a_term():
    with pytest.raises(api.InputError) as refusal:
        room().changed(objective={"kind": "?"})
    kinds = re.search(r"choices: (.*)\)", str(refusal.value))[1].split(", ")
    assert set(kinds) == {*TERMS, "combined"}


def test_what_no_table_has_raises():
    with pytest.raises(api.InputError, match="unknown requirement 'max_price'"):
        requirement_of("max_price")
    cell = room()
    objective = cell.setup.objective.model_copy(update={"kind": "price"})
    with pytest.raises(api.InputError, match="unknown term 'price'"):
        api.Simulator(api.Cell(cell.scene, cell.lenses, cell.setup.model_copy(update={"objective": objective})))


def test_a_number_that_is_no_figure_is_never_taken_from_the_first_program():
    score = api.Simulator(room()).score([camera([0, 0, 2.6], tilt_deg=90)])
    other = score.model_copy(update={"metrics": score.metrics.model_copy(update={"volume_m3": 1.0})})
    with pytest.raises(KeyError, match="volume_m3"):
        worst_of({"one": score, "two": other})
