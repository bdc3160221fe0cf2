"""One function per subcommand. Each returns whether the cell file's requirements, if they apply, are met."""

import json
import signal
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from camera_placement import api
from camera_placement.analysis.cell_checks.summary import assumptions, summarise
from camera_placement.cli import terminal
from camera_placement.cli.init import write_starter
from camera_placement.config.sweep import SweepConfig
from camera_placement.errors import InputError
from camera_placement.model.figures import ANGLE_OFF, POSITION_OFF
from camera_placement.report.outputs import REPORT_FILE, RESULT_FILE
from camera_placement.report.result_file import result_json
from camera_placement.report.sweep_files import CHOSEN_FOLDER, SWEEP_FILE, SWEEP_PAGE, sweep_json
from camera_placement.report.verification_files import VERIFICATION_FILE, VERIFICATION_PAGE, verification_json

_FOUND_HEADINGS = ["camera", "off (mm)", "off (deg)", "median error (mm)", "agrees", "holes", "not in the model"]


def init(arguments: Namespace) -> bool:
    """Write a first cell file for a URDF, and check it."""
    xacro_args = dict(arguments.xacro_arg)
    write_starter(
        arguments.urdf,
        arguments.output,
        xacro_args,
        arguments.package_path,
        overwrite=arguments.force,
        surroundings=arguments.surroundings,
        ignored=arguments.ignore,
    )
    arguments.cell = arguments.output
    arguments.view = None
    check(arguments)
    terminal.say(f"Saved {arguments.output}")
    return True


def check(arguments: Namespace) -> bool:
    """Read a cell, and show what was understood."""
    cell, warnings = _load(arguments)
    summary = summarise(cell, warnings)
    if arguments.view:
        api.save_view(cell, arguments.view)
    if arguments.json:
        print(json.dumps(summary, indent=2))
    else:
        terminal.show_summary(summary)
        if arguments.view:
            terminal.say(f"Saved {arguments.view}")
    return True


def evaluate(arguments: Namespace) -> bool:
    """Score fixed cameras."""
    cell, _ = _load(arguments)
    cameras = _saved_cameras(arguments.result, cell) if arguments.result else None
    if arguments.output:
        api.prepare_folder(arguments.output)
        if arguments.result and (saved := arguments.output / RESULT_FILE).exists() and saved.samefile(arguments.result):
            raise InputError(f"--output: would replace {arguments.result} and its record; name another folder")
    elif arguments.meshes:
        raise InputError("--meshes: needs --output")
    with _followed_analysis() as (on_analysis, interrupted):
        result = api.evaluate(
            cell,
            cameras,
            threads=arguments.threads,
            analysis=not arguments.skip_analysis,
            on_analysis=on_analysis,
            cancel=interrupted,
        )
    if arguments.output:
        _save_and_show(cell, result, arguments, arguments.meshes and not interrupted.is_set())
    else:
        _show(cell, result, arguments)
    if interrupted.is_set():
        raise KeyboardInterrupt
    return _passes(cell, result)


def verify(arguments: Namespace) -> bool:
    """Compare the installed cameras with the plan."""
    cell, _ = _load(arguments)
    plan = _saved_cameras(arguments.result, cell) if arguments.result else None
    if arguments.output:
        api.prepare_folder(arguments.output)
    frames = api.load_frames(arguments.frames, cell, on_warning=terminal.warn)
    with _followed_analysis() as (on_analysis, interrupted):
        verification = api.verify(
            cell, frames, plan, threads=arguments.threads, on_analysis=on_analysis, cancel=interrupted
        )
    try:
        if arguments.output:
            api.save_verification(
                cell, verification, arguments.output, threads=arguments.threads, on_warning=terminal.warn
            )
            terminal.say(f"Saved {arguments.output / VERIFICATION_FILE}. Open {arguments.output / VERIFICATION_PAGE}")
    finally:
        if arguments.json:
            print(verification_json(verification), end="")
        _show_verification(cell, verification, with_tables=not arguments.json)
    if verification.result is not None:
        _warn_of_placement(verification.result)
    if interrupted.is_set():
        raise KeyboardInterrupt
    return verification.passed


def optimize(arguments: Namespace) -> bool:
    """Place cameras, and save the result."""
    cell, _ = _load(arguments)
    api.prepare_folder(arguments.output)
    with _ctrl_c_as_event() as interrupted:
        with terminal.progress_bar() as bar:
            result = api.optimize(
                cell,
                solver=arguments.solver,
                max_evaluations=arguments.max_evaluations,
                max_seconds=arguments.max_seconds,
                seed=arguments.seed,
                threads=arguments.threads,
                on_progress=partial(bar.search, cell),
                on_analysis=bar.analysis,
                cancel=interrupted,
                analysis=not arguments.skip_analysis,
                runs=arguments.runs,
                workers=arguments.workers,
                scheduler=arguments.scheduler,
            )
        # After this, Ctrl-C loses no placement.
        api.save_result(result, arguments.output, on_warning=terminal.warn)
    if interrupted.is_set():
        terminal.say("The best placement so far is saved. Ctrl-C again skips its report")
    _save_and_show(cell, result, arguments, arguments.meshes and not interrupted.is_set())
    if interrupted.is_set():
        raise KeyboardInterrupt
    return _passes(cell, result)


def sweep(arguments: Namespace) -> bool:
    """Find the fewest or cheapest cameras that meet a target, and save the curve."""
    cell, _ = _load(arguments)
    given = {key: value for key, value in vars(arguments).items() if value is not None}
    solver_keys = {"solver": "name", "max_evaluations": "max_evaluations", "max_seconds": "max_seconds", "seed": "seed"}
    cell = cell.changed(
        sweep={key: given[key] for key in SweepConfig.model_fields if key in given},
        solver={key: given[flag] for flag, key in solver_keys.items() if flag in given},
    )
    with _ctrl_c_as_event() as interrupted, terminal.progress_bar() as bar:
        found = api.sweep(
            cell,
            folder=arguments.output,
            threads=arguments.threads,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            on_progress=bar.sweep,
            on_analysis=bar.analysis,
            cancel=interrupted,
            on_warning=terminal.warn,
        )
    if arguments.json:
        print(sweep_json(found), end="")
    else:
        terminal.show_sweep(cell, found)
    if found.result:
        _warn_of_placement(found.result)
    terminal.say(f"Saved {arguments.output / SWEEP_FILE}. Open {arguments.output / SWEEP_PAGE}")
    if found.result:
        terminal.say(f"Saved the chosen placement in {arguments.output / CHOSEN_FOLDER}")
    if interrupted.is_set():
        terminal.say("The same command resumes the sweep")
        raise KeyboardInterrupt
    return found.result is not None or not cell.setup.requirements.limits


def demo(arguments: Namespace) -> bool:
    """Optimise the bundled cell. Nobody signs it off, so leaving out the analysis is no failure."""
    arguments.cell = api.bundled_cell_file()
    return optimize(arguments) or bool(arguments.skip_analysis)


def _passes(cell: api.Cell, result: api.Result) -> bool:
    if result.verdict is not None:
        return result.verdict.passed
    if cell.setup.requirements.limits:
        terminal.warn("the requirements were not judged, because that needs the analysis")
    return not cell.setup.requirements.limits


def _load(arguments: Namespace) -> tuple[api.Cell, list[str]]:
    cell = api.load_cell(arguments.cell)
    warnings = api.find_warnings(cell)
    for line in [*(f"note: {note}" for note in assumptions(cell)), *(f"warning: {warning}" for warning in warnings)]:
        terminal.say(line)
    return cell, warnings


def _saved_cameras(result_file: Path, cell: api.Cell) -> tuple[api.PlacedCamera, ...]:
    """Load the cameras of a result file, and say what has changed since it was made."""
    cameras = api.load_cameras(result_file, cell)
    changes = api.changed_inputs(result_file, cell)
    version = api.recorded_version(result_file)
    if changes is None:
        terminal.say(f"note: {result_file} records no inputs, so whether the cell has changed is unknown")
    elif not changes:
        terminal.say(f"note: no input has changed since {result_file}")
    for name, change in (changes or {}).items():
        terminal.say(f"warning: input {change} since {result_file}: {name}")
    if version not in (None, api.software_version()):
        terminal.say(f"note: {result_file} was made by version {version}, and this is {api.software_version()}")
    return cameras


def _save_and_show(cell: api.Cell, result: api.Result, arguments: Namespace, meshes: bool) -> None:
    try:
        api.save_outputs(
            cell, result, arguments.output, meshes=meshes, threads=arguments.threads, on_warning=terminal.warn
        )
    finally:
        _show(cell, result, arguments)
    terminal.say(f"Saved {arguments.output / RESULT_FILE}. Open {arguments.output / REPORT_FILE}")


def _show(cell: api.Cell, result: api.Result, arguments: Namespace) -> None:
    if arguments.json:
        print(result_json(result), end="")
    else:
        terminal.show_result(cell, result)
    _warn_of_placement(result)


def _warn_of_placement(result: api.Result) -> None:
    for warning in result.analysis.warnings if result.analysis else ():
        terminal.warn(warning)


@contextmanager
def _ctrl_c_as_event(is_worth_waiting: Callable[[], bool] = lambda: True) -> Iterator[threading.Event]:
    """Let the work finish its step and keep its placement, instead of being torn down."""
    event = threading.Event()

    def on_ctrl_c(*_: object) -> None:
        if not is_worth_waiting():
            raise KeyboardInterrupt
        event.set()

    previous = signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield event
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def _followed_analysis() -> Iterator[tuple[Callable[[float], None], threading.Event]]:
    """Yield `on_analysis` and `cancel`. Ctrl-C acts at once before the analysis, or if it is pressed again."""
    with (
        terminal.progress_bar() as bar,
        _ctrl_c_as_event(lambda: bar.is_analysing and not interrupted.is_set()) as interrupted,
    ):
        yield bar.analysis, interrupted


def _show_verification(cell: api.Cell, verification: api.Verification, *, with_tables: bool) -> None:
    """Print the figures if they are wanted, and in any case what needs doing."""
    located = [camera for camera in verification.cameras if camera.located]
    if with_tables and verification.result is not None:
        terminal.show_result(cell, verification.result)
    if with_tables and located:
        terminal.show_table(_FOUND_HEADINGS, [_found_row(camera) for camera in located], text_columns=1)
        for camera in located:
            terminal.show_line(f"{camera.name}: {camera.message}")
    for warning in verification.warnings:
        terminal.warn(warning)
    for camera in verification.cameras:
        if not camera.located:
            terminal.say(f"error: '{camera.name}' cannot be located. {camera.message}")


def _found_row(camera: api.InstalledCamera) -> list[str]:
    shares = camera.agreeing_share, camera.holes_share, camera.unmodelled_share
    return [
        camera.name,
        f"{POSITION_OFF.number(camera.moved_m or 0)} +- {POSITION_OFF.number(camera.position_uncertainty_m or 0)}",
        f"{ANGLE_OFF.number(camera.turned_deg or 0)} +- {ANGLE_OFF.number(camera.angle_uncertainty_deg or 0)}",
        f"{1000 * (camera.median_error_m or 0):.1f}",
        *(f"{share:.1%}" for share in shares),
    ]
