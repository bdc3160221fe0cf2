"""The `camera-placement` command: its arguments and exit status."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from camera_placement.errors import CameraPlacementError, printable
from camera_placement.version import software_version

EXIT_BAD_INPUT = 2
EXIT_NOT_MET = 3
EXIT_INTERRUPTED = 130
EXIT_PIPE_CLOSED = 141

# Each takes the place of the key of the same name in the cell file's `sweep`.
_SWEEP_FLAGS = (
    ("--min-covered-share", float, "SHARE", "target: the covered share of the weighted free space, such as 0.99"),
    ("--max-hull-m3", float, "M3", "target: the largest mean hull"),
    ("--overlap", int, "N", "how many cameras must see a voxel, instead of the objective's"),
    ("--camera", str, "NAME", "the entry of `cameras` whose count is varied"),
    ("--min-count", int, "N", "its lowest count"),
    ("--max-count", int, "N", "its highest count"),
    ("--runs", int, "N", "seeds per count"),
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = build_parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name must not fail on a terminal that cannot show it.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # Imported late, so that --help is quick and Ctrl-C during the import is handled.
        with _long_lived():
            from camera_placement.cli import commands, terminal
            from camera_placement.runtime.compilation import announcing_compilation

        with announcing_compilation(terminal.say):
            is_met = getattr(commands, arguments.command)(arguments)
        sys.stdout.flush()
    except CameraPlacementError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        return EXIT_BAD_INPUT
    except MemoryError:
        print("error: out of memory; make the volume, time_steps, cameras or meshes coarser or fewer", file=sys.stderr)
        return EXIT_BAD_INPUT
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return EXIT_INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again at exit.
        return EXIT_PIPE_CLOSED
    except OSError as error:  # Such as standard output on a full disk.
        print(f"error: {printable(str(error))}", file=sys.stderr)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_BAD_INPUT
    return 0 if is_met else EXIT_NOT_MET


@contextmanager
def _long_lived() -> Iterator[None]:
    """Keep the garbage collector off what the first imports make: looking through it takes a fifth of a short run."""
    if "camera_placement.api" in sys.modules:
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME:=VALUE")
    return name.removesuffix(":"), value


def build_parser() -> argparse.ArgumentParser:
    """Every command and flag."""
    parser = argparse.ArgumentParser(
        prog="camera-placement",
        description="Find where to mount cameras in a robot work cell, and what stays unseen.",
        epilog="Exit status: 0 done, 2 bad input, 3 done but the requirements are not met, "
        "130 interrupted (the best placement so far is saved).",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {software_version()}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, *, takes_cell: bool = True) -> argparse.ArgumentParser:
        # Abbreviations would break whenever a flag is added.
        subparser = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if takes_cell:
            subparser.add_argument("cell", metavar="CELL", help="the cell file")
        subparser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
        return subparser

    demo = command("demo", "optimise the bundled cell", takes_cell=False)
    init = command("init", "write a commented cell file for a URDF", takes_cell=False)
    init.add_argument("urdf", metavar="URDF", help="a URDF or xacro file")
    init.add_argument(
        "surroundings", nargs="*", default=[], metavar="FILE", help="an SDF world, a STEP file, a mesh or a scan"
    )
    init.add_argument(
        "--ignore", action="append", default=[], metavar="NAME", help="a link, model or part to leave out"
    )
    init.add_argument("--output", type=Path, default="cell.yaml", metavar="FILE", help="default: %(default)s")
    init.add_argument("--force", action="store_true", help="replace the file if it exists")
    for flag, kind, metavar in (("--xacro-arg", _assignment, "NAME:=VALUE"), ("--package-path", Path, "DIR")):
        init.add_argument(flag, type=kind, action="append", default=[], metavar=metavar, help="may be repeated")
    check = command("check", "read a cell, and show what was understood")
    check.add_argument("--view", type=Path, metavar="FILE", help="write the cell in 3D to this HTML file")
    evaluate = command("evaluate", "score the cell's fixed cameras, or those of a result")
    evaluate.add_argument("--result", type=Path, metavar="FILE", help="take the cameras from this result.json")
    evaluate.add_argument("--output", type=Path, metavar="DIR", help="write the result, report and sheets here")
    verify = command("verify", "find the installed cameras from their depth frames, and judge the cell as built")
    verify.add_argument("--frames", type=Path, required=True, metavar="FILE", help="a list of frames, or a bag")
    verify.add_argument("--result", type=Path, metavar="FILE", help="take the planned cameras from this result.json")
    verify.add_argument("--output", type=Path, metavar="DIR", help="write the findings and their pictures here")
    verify.add_argument("--threads", type=int, metavar="N", help="default: all cores")
    optimize = command("optimize", "place the cell's free cameras")
    sweep = command("sweep", "find the fewest or cheapest cameras that meet a target")
    for flag, parse, metavar, meaning in _SWEEP_FLAGS:
        sweep.add_argument(flag, type=parse, metavar=metavar, help=meaning)
    sweep.add_argument("--models", nargs="+", metavar="NAME", help="the models to mix; default: all with a price")
    sweep.add_argument(
        "--whole-curve",
        action=argparse.BooleanOptionalAction,
        help="go on after the answer, and try every count; default: only without requirements and prices",
    )
    for single in (demo, optimize):
        single.add_argument("--runs", type=int, default=1, metavar="N", help="keep the best of this many seeds")
    for search, folder in ((demo, "results"), (optimize, "results"), (sweep, "sweep")):
        search.add_argument("--output", type=Path, default=folder, metavar="DIR", help="default: %(default)s")
        search.add_argument("--solver", metavar="NAME", help="instead of the cell file's")
        search.add_argument("--max-evaluations", type=int, metavar="N", help="instead of the cell file's")
        search.add_argument("--max-seconds", type=float, metavar="S", help="instead of the cell file's")
        search.add_argument("--seed", type=int, metavar="N", help="instead of the cell file's")
        search.add_argument("--workers", type=int, metavar="N", help="local processes; default: one per thread")
        search.add_argument("--scheduler", metavar="ADDRESS", help="send the runs to this Dask cluster")
    sweep.add_argument("--threads", type=int, metavar="N", help="default: all cores")
    for rendering in (demo, evaluate, optimize):
        rendering.add_argument("--threads", type=int, metavar="N", help="default: all cores")
        rendering.add_argument("--skip-analysis", action="store_true", help="give only the metrics, which is quicker")
        rendering.add_argument("--meshes", action="store_true", help="also write the hull and blind space as STL")
    return parser
