"""Tables and progress for people. Results go to standard output, and all else to standard error."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as ProgressBar
from rich.table import Table

from camera_placement.analysis.placement_warnings import describe_hiding_place
from camera_placement.api import Analysis, Cell, Progress, Result, Sweep, SweepProgress, Verdict, nearest_hiding
from camera_placement.errors import printable
from camera_placement.model.figures import COVERED_SHARE, HIDING_VOLUME, HULL, written
from camera_placement.model.sweep_result import SweepPoint, price_text
from camera_placement.report.figures import assumed, crowding, key_figures, objective_text, program_rows, speed_cost

_MOST_PLACES = 5


def say(text: str) -> None:
    """Tell the user something beside the result."""
    _console(stderr=True).print(printable(text), soft_wrap=True)


def warn(text: str) -> None:
    """Tell the user of something that may need action."""
    say(f"warning: {text}")


class Bar:
    """Follows a search or a sweep, and then the analysis."""

    def __init__(self, show: Callable[[float, str], None]) -> None:
        self._show = show
        self._is_sweeping = False
        self.is_analysing = False

    def search(self, cell: Cell, progress: Progress) -> None:
        """Show how far a search is."""
        text = f"{progress.evaluations:.0f} evaluations, best {objective_text(cell, progress.best_value)}"
        self._show(progress.fraction, text)

    def sweep(self, progress: SweepProgress) -> None:
        """Show how many runs are done."""
        if not self._is_sweeping and progress.runs_reused:
            say(f"Resuming: {progress.runs_reused} of {progress.runs_total} runs are already done")
        self._is_sweeping = True
        self._show(progress.runs_done / progress.runs_total, f"{progress.runs_done} of {progress.runs_total} runs")

    def analysis(self, share: float) -> None:
        """Show how far the present proof is."""
        self.is_analysing = True
        self._show(share, "analysing, one proof after another")


@contextmanager
def progress_bar() -> Iterator[Bar]:
    """A bar that is shown only on a terminal."""
    console = _console(stderr=True)
    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    with ProgressBar(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("preparing", total=1)
        # A task that once reaches its total stops its clock for good.
        yield Bar(lambda fraction, text: bar.update(task, completed=min(fraction, 0.999), description=text))


def show_summary(summary: dict[str, Any]) -> None:
    """Print what `check` understood."""
    low, high = summary["bounds"]["min"], summary["bounds"]["max"]
    _table(
        ["link or person", "role", "faces", "size (m)"],
        [
            [p["name"], p["role"] + ", see-through" * p["see_through"], f"{p['faces']:,}", _times(p["size_m"])]
            for p in summary["parts"]
        ],
        text_columns=2,
    )
    if summary["moving_joints"]:
        _table(
            ["moving joint", "from (rad or m)", "to (rad or m)"],
            [[j["name"], _fixed(j["min"], 3), _fixed(j["max"], 3)] for j in summary["moving_joints"]],
            text_columns=1,
        )
    spans = [f"{p['time_steps']} over {p['duration_s']:g} s in {p['name']}" for p in summary["programs"]]
    spans = spans or [f"{summary['time_steps']} over {summary['duration_s']:g} s"]
    lines = [
        f"Frame: {summary['frame']}, in metres, as are meshes unless a scale, unit or note says otherwise",
        f"Faces: {summary['static_faces']:,} static, {summary['dynamic_faces']:,} dynamic",
        f"Time steps: {', '.join(spans)}",
        "Bounds: "
        + ", ".join(f"{axis} {a:.2f} to {b:.2f}" for axis, a, b in zip("xyz", low, high, strict=True))
        + " m",
    ]
    if volume := summary.get("volume"):
        shape = " x ".join(map(str, volume["shape"]))
        lines.append(f"Volume: {volume['volume_m3']:.2f} m3 in {shape} voxels of {_times(volume['voxel_size_m'])} m")
        lines.append(f"Memory: up to {summary['search_memory_bytes'] / 1e9:.1f} GB more for a search")
    if summary["cameras"]:
        lines.append(f"Cameras: {', '.join(summary['cameras'])}")
    for line in lines:
        _console().print(printable(line), soft_wrap=True)


def show_result(cell: Cell, result: Result) -> None:
    """Print the verdict, the poses, and the figures beside the manual placement's."""
    _show_answer(cell, result)
    _table(
        ["camera", "model", "x (m)", "y (m)", "z (m)", "pan (deg)", "tilt (deg)", "roll (deg)"],
        [
            [c.name, c.model, *(_fixed(v, 3) for v in c.position), *(_fixed(v, 1) for v in c.pose.angles_deg)]
            for c in result.cameras
        ],
        text_columns=2,
    )
    scores = {"this placement": result} | ({"manual": result.baseline} if result.baseline else {})
    columns = [key_figures(score, cell) for score in scores.values()]
    heading = f"overlap {result.objective.overlap}, volume {result.metrics.volume_m3:.4g} m3"
    rows = [[label, *(column.get(label, "") for column in columns)] for label in columns[0]]
    _table([heading, *scores], rows, text_columns=1)
    if result.programs:
        _console().print("Those are the worst figures of any program. Each has these:")
        by_program = program_rows(result, cell)
        names = [program.name for program in result.programs]
        _table(["program", *names], [[label, *values] for label, values in by_program], text_columns=1)
    if result.analysis is not None:
        _show_separation(result.analysis)
    for pocket in result.analysis.blind_pockets[:_MOST_PLACES] if result.analysis else ():
        _console().print(f"Blind pocket of {HIDING_VOLUME.text(pocket.volume_m3)} around {written(pocket.centre)}")
    for violation in result.violations:
        _console().print(printable(f"violates {violation.constraint}: {violation.message}"), soft_wrap=True)
    if crowded := crowding(result):
        _console().print(printable(crowded), soft_wrap=True)
    if run := result.solver:
        spent = f"{round(run.evaluations, 1):g} evaluations in {run.seconds:.1f} s"
        _console().print(f"{run.name}: {spent} ({run.stopped_by})")
        if run.runs:
            values = [each.value for each in run.runs]
            spread = f"{objective_text(cell, min(values))} to {objective_text(cell, max(values))}"
            _console().print(f"Seed {run.seed} is the best of {len(values)}: {spread}")


def _show_answer(cell: Cell, result: Result) -> None:
    """Print the verdict and the nearest hiding place, with what they assume."""
    nearest = nearest_hiding(result.analysis, result.verdict)
    if result.verdict is not None:
        _show_verdict(result.verdict)
    elif cell.setup.requirements.limits:
        show_line("NO VERDICT: the requirements were not judged")
    if nearest is not None and nearest.passed is None:
        show_line(", ".join(filter(None, [f"As planned, {nearest.sentence}", nearest.whereabouts])) + ".")
    if assumptions := assumed(result):
        show_line(f"Assumed: {' '.join(assumptions)}")
    if result.verdict is not None or nearest is not None:
        _console().print("This is a planning aid, and certifies nothing.\n")


def _show_verdict(verdict: Verdict) -> None:
    console = _console()
    console.print(verdict.summary, style="bold green" if verdict.passed else "bold red")
    for check in verdict.checks:
        console.print(
            printable(f"  {'pass' if check.passed else 'FAIL'}  {check.name}: {check.message}"), soft_wrap=True
        )
        for line in check.advice:
            console.print(printable(f"        {line}"), soft_wrap=True)


def _show_separation(analysis: Analysis) -> None:
    separation = analysis.separation
    if separation is None:
        return
    places = separation.hiding_places if analysis.proof is None else ()  # Samples would contradict a proof.
    lines = [f"Hiding place of {describe_hiding_place(place, separation.horizon_m)}" for place in places[:_MOST_PLACES]]
    if len(places) > _MOST_PLACES:
        lines.append(f"And {len(places) - _MOST_PLACES} more hiding places")
    if separation.no_distance_reason is not None:
        lines.append(f"No distances: {separation.no_distance_reason}")
    if separation.speed_shares is not None:
        lines.append(speed_cost(separation.speed_shares))
    for line in lines:
        _console().print(printable(line), soft_wrap=True)


def show_sweep(cell: Cell, sweep: Sweep) -> None:
    """Print the chosen placement, the curve and the answer."""
    if sweep.result:
        show_result(cell, sweep.result)
        _console().print()
    rows = [_sweep_row(sweep, point) for point in sweep.points]
    if rows:
        _table(list(rows[0]), [list(row.values()) for row in rows], text_columns=0)
    for line in [*(f"Skipped count {each.count}: {each.reason}" for each in sweep.skipped), sweep.verdict]:
        _console().print(printable(line), soft_wrap=True)


def _sweep_row(sweep: Sweep, point: SweepPoint) -> dict[str, str]:
    """Return a point's cells, by their headings."""
    row = {"cameras": str(point.total_cameras), f"of '{printable(sweep.camera)}'": str(point.count)}
    if point.price is not None:
        row["models"] = point.mix
        row["price"] = price_text(point.price)
    row[COVERED_SHARE.label] = COVERED_SHARE.number(point.best.covered_share)
    row[HULL.label] = HULL.number(point.best.hull_m3)
    row["best seed"] = str(point.best.seed)
    if sweep.target:
        row["runs on target"] = f"{sum(run.meets_target for run in point.runs)} of {len(point.runs)}"
    else:
        row["runs"] = str(len(point.runs))
    return row


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int) -> None:
    console = _console()
    table = Table(box=box.SIMPLE_HEAD if console.is_terminal else None, show_edge=False, pad_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="left" if index < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(printable, row))
    console.print(table)
    console.print()


def _console(*, stderr: bool = False) -> Console:
    # Markup is off, so that a link named "[red]" is printed as it is.
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 1000
    return console


def _fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def _times(sizes: Sequence[float]) -> str:
    return " x ".join(f"{size:.3g}" for size in sizes)


def show_line(text: str) -> None:
    """Print a line of a result."""
    _console().print(printable(text), soft_wrap=True)


def show_table(headings: list[str], rows: list[list[str]], *, text_columns: int) -> None:
    """Print a table of a result, whose first columns are text and whose others are figures."""
    _table(headings, rows, text_columns=text_columns)
