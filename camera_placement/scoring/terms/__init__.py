"""The terms that an objective is made of, one in each file. docs/architecture.md says how to add one."""

from dataclasses import replace

from camera_placement.config.objective import ObjectiveConfig
from camera_placement.errors import InputError, unknown
from camera_placement.model.figures import Figure
from camera_placement.scoring.terms.coverage import Coverage
from camera_placement.scoring.terms.expected_hull import ExpectedHull
from camera_placement.scoring.terms.hull import Hull
from camera_placement.scoring.terms.separation import Separation
from camera_placement.scoring.terms.term import Term

# By their `kind` in the cell file.
TERMS: dict[str, type[Term]] = {
    "hull": Hull,
    "coverage": Coverage,
    "separation": Separation,
    "expected_hull": ExpectedHull,
}

_COMBINED = Figure("combined cost", "", worst=max)


def term_of(kind: str) -> type[Term]:
    """Return the term of a kind. Raises InputError if there is none."""
    if kind not in TERMS:
        raise InputError(unknown("term", kind, TERMS))
    return TERMS[kind]


def figure_of(kind: str) -> Figure:
    """Return the figure of a kind of objective. Only `objective_figure` knows a cell's exact unit."""
    return _COMBINED if kind == "combined" else term_of(kind).figure


def objective_figure(config: ObjectiveConfig) -> Figure:
    """Return the figure of a cell's objective. A sum of terms in different units has no unit."""
    units = {term_of(term.kind).figure.unit for term in config.summands}
    unit = units.pop() if len(units) == 1 else ""
    voxels_have_weights = config.weight_elsewhere not in (None, 1) or any(
        region.grid is not None or region.weight not in (None, 1) for region in config.regions
    )
    has_factors = any(term.weight != 1 for term in config.terms)
    if unit and (has_factors or (unit == "m3" and voxels_have_weights)):
        unit = f"weighted {unit}"
    return replace(figure_of(config.kind), unit=unit)
