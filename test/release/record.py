"""Record the checked-out commit as a release. README.md in this folder says how to run it."""

import argparse
import json
import os
import shutil
import tempfile
import time
from pathlib import Path
from typing import Any

from release import interfaces, ros_interfaces
from release.releases import HERE
from support.ros_system import System

ROS_DOMAIN = 101  # The tests use the domains below it.
DISCOVERY_S = 3


def record_commands(release: Path, scratch: Path) -> dict[str, Any]:
    """Keep the files that the release's commands write, and return snapshots of what they print."""
    earlier_folder = Path.cwd()
    os.chdir(scratch)
    try:
        printed = interfaces.run_commands(release)
    finally:
        os.chdir(earlier_folder)
    for name in interfaces.output_folders(release):
        shutil.copytree(scratch / name, release / name, ignore=shutil.ignore_patterns("*.html", "*.stl"))
    return {
        "json_keys": {name: interfaces.json_keys(content) for name, content in printed.items()},
        "checks": {name: content for name, content in printed.items() if name.startswith("check_")},
    }


def record_nodes(scratch: Path) -> dict[str, Any]:
    """Start both nodes, and return snapshots of them."""
    system = System(ROS_DOMAIN, scratch)
    try:
        with ros_interfaces.running_nodes(system):
            time.sleep(DISCOVERY_S)
            return {"ros_parameters": ros_interfaces.parameters(system), "ros_graph": ros_interfaces.graph(system)}
    finally:
        system.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="the name of the release's folder")
    release = HERE / parser.parse_args().commit
    if not (release / "commands.yaml").is_file():
        parser.error(f"{release} has no commands.yaml; copy the last release's inputs first")
    if (release / "snapshots").exists():
        parser.error(f"{release} is already recorded, and a release never changes")

    snapshots = {
        "cell_schema": interfaces.cell_schema(),
        "signatures": interfaces.signatures(),
        "flags": interfaces.flags(),
        "ros_fields": interfaces.ros_fields(),
        "ros_launch": interfaces.launch_arguments(),
    }
    with tempfile.TemporaryDirectory() as scratch:
        snapshots |= record_nodes(Path(scratch))
        snapshots |= record_commands(release, Path(scratch))

    (release / "snapshots").mkdir()
    for name, content in snapshots.items():
        text = json.dumps(content, indent=1, sort_keys=True, allow_nan=False)
        (release / "snapshots" / f"{name}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
