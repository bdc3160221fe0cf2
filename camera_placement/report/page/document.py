"""Put the page together."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from camera_placement.analysis.cell_checks.summary import assumptions
from camera_placement.analysis.cell_checks.warnings import find_warnings
from camera_placement.errors import InputError
from camera_placement.model import figures
from camera_placement.model.cell import Cell
from camera_placement.model.nearest_hiding import nearest_hiding
from camera_placement.model.result import PlacedCamera, Result
from camera_placement.model.sweep_result import Sweep, price_text
from camera_placement.placement.search_space import SearchSpace
from camera_placement.report.drawing import witness_body_m, witness_line_m
from camera_placement.report.figures import (
    assumed,
    crowding,
    faults_in,
    headlines,
    key_figures,
    program_rows,
    speed_cost,
)
from camera_placement.report.mounting_sheet import mounting_rows
from camera_placement.report.page.camera_pictures import picture_urls
from camera_placement.report.page.floor_plan import plan_url
from camera_placement.report.page.geometry import Geometry
from camera_placement.report.page.model_table import model_rows
from camera_placement.report.page.packing import packed, shortened
from camera_placement.report.page.space import Space
from camera_placement.scene.scene import Role
from camera_placement.scoring.simulator import Simulator
from camera_placement.scoring.terms import objective_figure

_ASSETS = Path(__file__).with_name("assets")
_MOST_BYTES = 14_500_000
_MOST_ROWS = 64  # in a list that has no limit of its own
_MOST_IMPROVEMENTS = 1000
_MOST_STEPS_OF_A_CELL = 128


def report_html(simulator: Simulator, result: Result, sweep: Sweep | None = None) -> bytes:
    """The whole report: one page that loads nothing."""
    cell = simulator.cell
    grid = simulator.grid
    space = Space(simulator, result)
    geometry = Geometry(cell, result.cameras)
    pockets = result.analysis.blind_pockets[:_MOST_ROWS] if result.analysis else ()
    separation = result.analysis.separation if result.analysis else None
    suspect_lines = separation.suspect_lines if separation else ()
    nearest = nearest_hiding(result.analysis, result.verdict)
    witness = nearest.witness if nearest else None
    data: dict[str, Any] = {
        "volume_m": [grid.min_m, grid.max_m],
        "steps": list(space.steps),
        "worst_step": space.worst_step,
        "times_s": cell.scene.times_s.tolist(),
        "programs": list(map(shortened, cell.scene.program_by_step)),
        "surfaces": {"block": 1},
        "slices": space.slices(),
        "geometry": geometry.data(space.steps),
        "plan": plan_url(geometry, grid, space.worst_step),
        "pockets": [pocket.model_dump() for pocket in pockets],
        "suspect_lines": {line.step: line.robot + line.suspect for line in suspect_lines if line.step in space.steps},
        "witness": witness and {"body": packed(witness_body_m(witness)), "line": packed(witness_line_m(witness))},
        "charts": _charts(result) | {"objective": objective_figure(cell.setup.objective).label.replace("m3", "m³")},
        "captions": [_caption(result, step) for step in space.steps],
    }
    values = _common(cell, sweep, "view.js", "plans.js", "charts.js") | {
        "result": result,
        "cell": cell,
        "grid": grid,
        "most_rows": _MOST_ROWS,
        "has_people": bool(cell.scene.names(Role.PERSON)),
        "scores": {"This placement": result} | ({"Manual placement": result.baseline} if result.baseline else {}),
        "sheet": mounting_rows(cell, result.cameras),
        "models": model_rows(cell, result.cameras),
        "pictures": [Markup(url) for url in picture_urls(simulator, result.cameras, space.worst_step)],
        "warnings": find_warnings(cell),
        "crowding": crowding(result),
        "notes": assumptions(cell),
    }
    data["sweep"] = sweep and _curve(sweep)
    template = _environment().get_template("report.html.jinja")
    # All else has a fixed budget. The voxels' surfaces get the room that is left.
    data["surfaces"] = space.surfaces(_MOST_BYTES - len(template.render(values, data=data).encode()))
    return template.render(values, data=data).encode()


def cell_html(cell: Cell) -> bytes:
    """A page with the 3D view alone, of a cell that needs no placement and not even a volume."""
    scene = cell.scene
    steps = range(0, scene.time_steps, math.ceil(scene.time_steps / _MOST_STEPS_OF_A_CELL))
    data = {
        "steps": list(steps),
        "worst_step": 0,
        "times_s": scene.times_s.tolist(),
        "programs": list(map(shortened, scene.program_by_step)),
        "geometry": Geometry(cell, _fixed_cameras(cell), whole=True).data(steps),
    }
    values = {"cell": cell, "most_rows": _MOST_ROWS, "warnings": find_warnings(cell), "notes": assumptions(cell)}
    template = _environment().get_template("cell.html.jinja")
    return template.render(_common(cell, None, "view.js") | values, data=data).encode()


def _fixed_cameras(cell: Cell) -> Sequence[PlacedCamera]:
    entries = [entry for entry in cell.setup.cameras if entry.mount is None]
    if not entries or cell.setup.volume is None:
        return ()
    try:
        search_space = SearchSpace(replace(cell, setup=cell.setup.model_copy(update={"cameras": entries})))
        cameras = search_space.cameras(search_space.manual())
    except InputError:  # The page's warnings say why.
        return ()
    return [camera for index, camera in enumerate(cameras) if index not in search_space.free]


def sweep_html(cell: Cell, sweep: Sweep, chosen_report: str) -> bytes:
    """A page with the curve alone, which a sweep has even if it chose no placement."""
    template = _environment().get_template("sweep.html.jinja")
    return template.render(_common(cell, sweep), data={"sweep": _curve(sweep)}, chosen_report=chosen_report).encode()


def plain_html(template_name: str, cell: Cell, values: dict[str, Any]) -> bytes:
    """A page of text and pictures, without any script."""
    common = {"cell_name": _cell_name(cell), "style": _asset("report.css"), "scripts": [], "most_rows": _MOST_ROWS}
    return _environment().get_template(template_name).render(common | values, cell=cell).encode()


def _cell_name(cell: Cell) -> str:
    return cell.inputs[0].name if cell.inputs else ""


def _common(cell: Cell, sweep: Sweep | None, *scripts: str) -> dict[str, Any]:
    ours = "common.js", *(["sweep.js"] if sweep else []), *scripts
    return {
        "cell_name": _cell_name(cell),
        "sweep": sweep,
        "style": _asset("report.css"),
        "scripts": [Markup(get_plotlyjs()), *map(_asset, ours)],
    }


def _curve(sweep: Sweep) -> dict[str, Any]:
    points = []
    for point in sweep.points:
        by_key = {key: [getattr(run, key) for run in point.runs] for key in ("covered_share", "hull_m3")}
        ranges = {key: (min(values), max(values)) for key, values in by_key.items()}
        best = point.best.model_dump(include=set(by_key))
        labels = {"mix": point.mix, "is_chosen": point is sweep.chosen, "best": best, "ranges": ranges}
        points.append(point.model_dump(include={"total_cameras", "price"}) | labels)
    return sweep.model_dump(include={"target", "models"}) | {"points": points}


def _caption(result: Result, step: int) -> str:
    """Return the figures that stand beside the slider at a time step."""
    caption = f"hull {figures.HULL.number(result.metrics.hull_m3_by_step[step])} m³"
    separation = result.analysis and result.analysis.separation
    if separation and separation.seen_m_by_step:
        caption += f", seen {figures.SEEN_DISTANCE.text(separation.seen_m_by_step[step])}"
    return caption


def _charts(result: Result) -> dict[str, Any]:
    history = result.solver.history if result.solver else ()
    baseline = result.baseline
    kept = np.unique(np.linspace(0, len(history) - 1, min(len(history), _MOST_IMPROVEMENTS)).round().astype(int))
    separation = result.analysis.separation if result.analysis else None
    distances = None
    if separation is not None and separation.no_distance_reason is None:
        distances = {"true_m": separation.true_m_by_step, "seen_m": separation.seen_m_by_step}
        if result.analysis and result.analysis.proof is None:  # Samples would contradict a proof.
            distances["empty_m"] = separation.empty_m_by_step
    return {
        "distances": distances,
        "history": [history[index] for index in kept],
        "evaluations": result.solver and result.solver.evaluations,
        "manual_value": baseline and baseline.objective.value,
        "hull_m3": result.metrics.hull_m3_by_step,
        "manual_hull_m3": baseline and baseline.metrics.hull_m3_by_step,
    }


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: shortened(value) if type(value) is str else value,
    )
    environment.filters["fixed"] = _fixed
    environment.filters |= {
        each.__name__: each for each in (assumed, headlines, key_figures, price_text, program_rows, speed_cost)
    }
    environment.globals |= {"faults_in": faults_in, "nearest_hiding": nearest_hiding}
    environment.globals |= {name: each for name, each in vars(figures).items() if isinstance(each, figures.Figure)}
    return environment


def _fixed(value: float, decimals: int = 2, sign: str = "") -> str:
    return f"{round(value, decimals) + 0.0:{sign}.{decimals}f}"


def _asset(name: str) -> Markup:
    return Markup((_ASSETS / name).read_text(encoding="utf-8"))
