"""Print every table of docs/evidence.md#speed, in order. A cell file may be given in place of the benchmark cell."""

import subprocess
import sys

from benchmarks.cells import FREE, parser_with_cell

_OF_A_CELL = ("engine", "lenses", "runs", "proof", "sampling_loss", "growth")


def main() -> None:
    """Run each benchmark in a process of its own, so that none inherits another's memory."""
    cell_file = parser_with_cell(__doc__).parse_args().cell
    for name in _OF_A_CELL:
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}", cell_file], check=True)
    if cell_file == FREE:
        subprocess.run([sys.executable, "-m", "benchmarks.hall"], check=True)


if __name__ == "__main__":
    main()
