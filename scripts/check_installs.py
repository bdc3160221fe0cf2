"""Install the last commit in clean environments outside the checkout, and run the demo in each.

Usage: python scripts/check_installs.py PYTHON3.10 PYTHON3.12
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

_CHECKOUT = Path(__file__).resolve().parents[1]


def _run(*command: object, folder: Path) -> str:
    return subprocess.run(
        [str(word) for word in command], cwd=folder, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def _environment(python: str, folder: Path, *requirements: object) -> Path:
    """Make a virtual environment, and return the folder of its commands."""
    _run(python, "-m", "venv", folder, folder=folder.parent)
    _run(folder / "bin/python", "-m", "pip", "install", "--quiet", "--no-compile", *requirements, folder=folder)
    return folder / "bin"


def _lowest_versions() -> list[str]:
    listed = (_CHECKOUT / "pyproject.toml").read_text().split("\ndependencies = [")[1].split("\n]")[0]
    return [requirement.replace(">=", "==") for requirement in re.findall(r'"(.+?)"', listed)]


def main(oldest_python: str, ubuntus_python: str) -> None:
    """Raise at the first install or demo that fails."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _run("git", "clone", "--quiet", _CHECKOUT, "source", folder=folder)
        _run(
            _environment(sys.executable, folder / "builder", "build") / "python", "-m", "build", "source", folder=folder
        )
        wheel, sdist = (next(folder.glob(f"source/dist/*{suffix}")) for suffix in (".whl", ".tar.gz"))
        cases: dict[str, tuple[str, list[object]]] = {
            "wheel, lowest versions": (oldest_python, [wheel, *_lowest_versions()]),
            "sdist, NumPy 1.26": (ubuntus_python, [sdist, "numpy==1.26.4"]),
            "git URL, newest versions": (sys.executable, [f"git+{_CHECKOUT.as_uri()}"]),
        }
        for number, (case, (python, requirements)) in enumerate(cases.items()):
            commands = _environment(python, folder / f"case_{number}", *requirements)
            result = json.loads(
                _run(commands / "camera-placement", "demo", "--json", "--max-evaluations", 40, folder=commands)
            )
            hull_m3, manual_m3 = (score["metrics"]["hull_m3"] for score in (result, result["baseline"]))
            if hull_m3 >= manual_m3 or not (commands / "results/report.html").is_file():
                raise SystemExit(f"{case}: the demo gave no better placement, or no report")
            print(f"{case}: hull {hull_m3:.3f} m3, manual {manual_m3:.3f} m3", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
