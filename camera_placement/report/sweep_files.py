"""A sweep's output folder: `sweep.json` and its page, the chosen placement, and the runs from which it resumes."""

import json
import re
from pathlib import Path

from camera_placement.errors import InputError, OutputError
from camera_placement.model.cell import Cell
from camera_placement.model.result import Result
from camera_placement.model.sweep_result import Sweep
from camera_placement.report.output_folder import OnWarning, OutputFolder, prepare_folder, unused_path, write_atomically
from camera_placement.report.outputs import (
    REPORT_FILE,
    RESULT_FILE,
    begin_outputs,
    failing_alone,
    write_report,
    write_sheets,
)
from camera_placement.report.result_file import read_result
from camera_placement.scoring.simulator import Simulator
from camera_placement.studies.execution.run import Run

SWEEP_FILE = "sweep.json"
SWEEP_PAGE = "sweep.html"
CHOSEN_FOLDER = "chosen"


class RunFolder:
    """One file per finished run, named by a digest of all that the run depends on."""

    def __init__(self, output: Path) -> None:
        self._folder = output / "runs"
        prepare_folder(output)
        prepare_folder(self._folder)

    def get(self, key: str) -> Run | None:
        """Return the run, or None if its file is absent or damaged."""
        try:
            return Run.model_validate(json.loads((self._folder / f"{key}.json").read_bytes()))
        except (OSError, ValueError):
            return None

    def put(self, key: str, run: Run) -> None:
        """Keep a run."""
        write_atomically(self._folder / f"{key}.json", json.dumps(run.model_dump(exclude_none=True)).encode())


def sweep_json(sweep: Sweep) -> str:
    """Return the text of a sweep file."""
    return json.dumps(sweep.model_dump(exclude_none=True), indent=2, allow_nan=False) + "\n"


def write_sweep_outputs(
    sweep: Sweep, cell: Cell, simulator: Simulator | None, output: Path, on_warning: OnWarning | None
) -> None:
    """Write all but the runs. The pages come last, so that their failure costs nothing else.

    `on_warning` is called for each file of the user's, or earlier choice, that is in the way.
    """
    _set_aside_other_choice(sweep, output, on_warning)
    result = sweep.result
    chosen = None
    # After a cancel, an earlier sweep's files for the same placement have the analysis that this one lacks.
    if result and (result.analysis or not (output / CHOSEN_FOLDER).exists()):
        chosen = begin_outputs(result, output / CHOSEN_FOLDER, on_warning)

    folder = OutputFolder(output, cell.inputs, on_warning)
    folder.write([(SWEEP_FILE, sweep_json(sweep).encode())])
    with failing_alone(output / SWEEP_PAGE):
        folder.clear(re.compile(re.escape(SWEEP_PAGE)))  # If a later file fails, no page shows the earlier curve.

    if chosen and result and simulator:
        write_sheets(chosen, simulator.cell, result)
        write_report(chosen, simulator, result, sweep)
    with failing_alone(output / SWEEP_PAGE):
        # Imported late: nothing else may wait for the plotting library, or depend on its being there.
        from camera_placement.report.page.document import sweep_html

        folder.write([(SWEEP_PAGE, sweep_html(cell, sweep, f"{CHOSEN_FOLDER}/{REPORT_FILE}"))])


def _set_aside_other_choice(sweep: Sweep, output: Path, on_warning: OnWarning | None) -> None:
    """Rename the folder of an earlier sweep's choice, which would pass for this one's answer."""
    folder = output / CHOSEN_FOLDER
    if not folder.exists() or _holds_choice(folder, sweep):
        return
    unused = unused_path(str(output / "superseded_"))
    try:
        folder.rename(unused)
    except OSError as error:
        raise OutputError(f"{folder}: cannot be moved aside: {error.strerror}") from error
    if on_warning:
        on_warning(f"{folder} held an earlier sweep's choice, and is kept as {unused.name}")


def _holds_choice(folder: Path, sweep: Sweep) -> bool:
    try:
        saved = read_result(folder / RESULT_FILE, Result)
    except InputError:
        return False
    chosen = sweep.result
    return chosen is not None and saved.cameras == chosen.cameras and saved.metrics == chosen.metrics
