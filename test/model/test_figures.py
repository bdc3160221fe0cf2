"""Figures are rounded to their worse side, and every figure of a result has one."""

from fractions import Fraction
from typing import get_args

import numpy as np
import pytest

from camera_placement.api import ProgramScore
from camera_placement.model import figures
from camera_placement.model.figures import COVERED_SHARE, FIGURES, HIDING_DISTANCE, MISSED_REACH, Figure
from camera_placement.model.record import Record

ALL = [figure for figure in vars(figures).values() if isinstance(figure, Figure)]


@pytest.mark.parametrize(
    ("figure", "value", "text"),
    [
        (MISSED_REACH, 0.0401, "0.041 m"),
        (MISSED_REACH, 0.1 + 0.2, "0.300 m"),
        (HIDING_DISTANCE, 0.0409, "0.040 m"),
        (HIDING_DISTANCE, 0.7 + 0.1, "0.800 m"),
        (COVERED_SHARE, 0.999999, "99.99%"),
        (COVERED_SHARE, 1, "100.00%"),
        (COVERED_SHARE, 0.29, "29.00%"),
    ],
)
def test_a_figure_is_rounded_to_its_worse_side_but_not_for_noise(figure, value, text):
    assert figure.text(value) == text


@pytest.mark.parametrize("figure", ALL, ids=lambda figure: figure.label)
def test_what_is_written_is_never_better_and_within_one_digit(figure):
    for value in np.random.default_rng(0).uniform(0, 3, 200):
        worse_by = (Fraction(figure.number(value)) - Fraction(value) * figure.scale) * 10**figure.decimals
        assert -1e-6 < (worse_by if figure.worst is max else -worse_by) < 1


def test_measuring_ends_at_the_horizon():
    assert [HIDING_DISTANCE.text(value, 2) for value in (1.9999, 2)] == ["1.999 m", "over 2 m"]


def numbers_in(annotation, owner="", key=""):
    """Yield the class and key of each single number in a record, however deep."""
    if annotation is float:
        yield owner, key
    elif isinstance(annotation, type) and issubclass(annotation, Record):
        for name, field in annotation.model_fields.items():
            yield from numbers_in(field.annotation, annotation.__name__, name)
    elif not key.endswith("_by_step"):
        for argument in get_args(annotation):
            yield from numbers_in(argument, owner, key)


def test_every_number_of_a_result_is_a_figure_or_a_setting_or_part_of_something_taken_whole():
    taken_whole = {"ObjectiveValue", "HullSplit", "BlindPocket", "HidingPlace", "MissedReach", "SuspectLine"}
    taken_whole |= {"SpeedShares", "Check", "Witness", "PlacedCamera"}
    settings = {"volume_m3", "position_error", "angle_error_deg", "horizon_m", "within_m"}
    keys = {key for owner, key in numbers_in(ProgramScore) if owner not in taken_whole}
    assert keys - settings == FIGURES.keys()
