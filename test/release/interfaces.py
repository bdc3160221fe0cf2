"""Describe today's public interfaces as JSON data. `record.py` stores the descriptions, and the tests compare them.

Whatever may grow is a dict, as `losses` allows new keys. So something that is required has no "default" key,
and may be given one later.
"""

import argparse
import csv
import enum
import inspect
import re
import runpy
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import pytest
from release.releases import read_yaml, run_command
from support.files import REPOSITORY
from support.internals import main

from camera_placement import api
from camera_placement.config.cell_file import CellFile

Description = dict[str, Any]

# The methods that the manual names. Other methods of these classes may change.
METHODS = {
    "CameraPose": ["from_angles", "looking_at"],
    "Cell": ["changed", "lens", "program", "with_sensor"],
    "DepthSegmentation": ["__call__"],
    "PlacedCamera": ["at"],
    "Reconstruction": ["covered", "hull", "metrics"],
    "Score": ["program"],
    "Simulator": ["score", "reconstruct", "observe", "camera_counts"],
}

# The types that only pass between the two nodes. docs/ros.md says that they may change.
PRIVATE_ROS_TYPES = {"Cell", "Input", "Mesh", "Part", "ResampleCell", "Scene", "Setup", "SolverSettings"}
ROS_SECTIONS = {"msg": ["message"], "srv": ["request", "response"], "action": ["goal", "result", "feedback"]}

LOWER_LIMITS = ["minimum", "exclusiveMinimum", "minItems"]
UPPER_LIMITS = ["maximum", "exclusiveMaximum", "maxItems"]


def cell_schema() -> Description:
    """Every key of the cell file, such as `cameras[].roll_deg`, with its default and limits."""
    schema = CellFile.model_json_schema()
    keys: Description = {}

    def visit(node: Description, place: str) -> None:
        if "$ref" in node:
            visit(schema["$defs"][node["$ref"].split("/")[-1]], place)
        for option in node.get("anyOf", []) + node.get("oneOf", []) + node.get("allOf", []):
            visit(option, place)
        if "items" in node:
            visit(node["items"], f"{place}[]")
        if isinstance(node.get("additionalProperties"), dict):
            visit(node["additionalProperties"], f"{place}.<name>")
        for limit in LOWER_LIMITS + UPPER_LIMITS:
            if limit in node and place in keys:
                keys[place].setdefault("limits", {})[limit] = node[limit]
        for name, child in node.get("properties", {}).items():
            key = f"{place}.{name}".removeprefix(".")
            keys[key] = {}
            if "default" in child:
                keys[key]["default"] = "no entries" if child["default"] == {} else child["default"]
            visit(child, key)

    visit(schema, "")
    return keys


def signatures() -> Description:
    """The parameters of every public function, constructor and method, and the values of every enumeration."""
    found: Description = {}
    for name in api.__all__:
        member = getattr(api, name)
        if not inspect.isclass(member):
            found[name] = {"parameters": _parameters(member)}
            continue
        bases = [base.__name__ for base in member.__mro__[1:]]
        found[name] = {"bases": {base: True for base in bases if base in [*api.__all__, "Exception", "int"]}}
        if issubclass(member, enum.Enum):
            found[name]["values"] = {entry.name: entry.value for entry in member}
        elif not issubclass(member, Exception) and name != "Reconstruction":  # Its arguments are private.
            found[name]["parameters"] = _parameters(member)
        for method in METHODS.get(name, []):
            found[f"{name}.{method}"] = {"parameters": _parameters(getattr(member, method))}
    return found


def _parameters(function: Callable[..., Any]) -> Description:
    found: Description = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        about: Description = {"kind": parameter.kind.name}
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            about["position"] = position
        if parameter.default is not parameter.empty:
            is_number = isinstance(parameter.default, int | float) and abs(parameter.default) != float("inf")
            about["default"] = parameter.default if is_number else repr(parameter.default)
        about["required"] = "default" not in about and not parameter.kind.name.startswith("VAR_")
        found[parameter.name] = about
    return found


def flags() -> Description:
    """Every command's arguments and flags. Those of `camera-placement` itself are under its own name."""
    # Stop `main` as it begins to parse, and take its parser.
    with (
        mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit) as parse,
        pytest.raises(SystemExit),
    ):
        main([])
    parser = parse.call_args.args[0]

    found = {"camera-placement": _flags_of(parser)}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command, subparser in action.choices.items():
                found[command] = _flags_of(subparser)
    return found


def _flags_of(parser: argparse.ArgumentParser) -> Description:
    found: Description = {}
    positionals = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        about = {
            "action": type(action).__name__,
            "values": action.nargs,
            "type": action.type.__name__ if action.type in (int, float) else "text",
            "default": str(action.default) if isinstance(action.default, Path) else action.default,
            "choices": dict.fromkeys(action.choices, True) if action.choices else "any",
            "required": action.required,
        }
        for name in action.option_strings or [f"argument {positionals.index(action) + 1}"]:
            found[name] = about
    return found


def run_commands(release: Path) -> Description:
    """Run a release's command lines in the current folder, which must be empty. Returns what each printed."""
    shutil.copytree(release / "cells", "cells")
    Path("init").mkdir()
    return {name: run_command(line) for name, line in read_yaml(release / "commands.yaml").items()}


def output_folders(release: Path) -> list[str]:
    """The folders that a release's command lines write in."""
    lines = read_yaml(release / "commands.yaml").values()
    return sorted({name for line in lines for name in re.findall(r"--output (\w+)", line)})


def json_keys(value: Any, place: str = "") -> Description:
    """Every key in JSON data, such as `cameras[].name`, with the kind of its value."""
    if isinstance(value, dict):
        found = {place: "object"} if place else {}
        for key, child in value.items():
            found |= json_keys(child, f"{place}.{key}".removeprefix("."))
        return found
    if isinstance(value, list):
        found = {place: "list"}
        for child in value:
            found |= json_keys(child, f"{place}[]")
        return found
    kinds = {bool: "boolean", int: "number", float: "number", str: "text", type(None): "null"}
    return {place: kinds[type(value)]}


def csv_columns(path: Path) -> list[str]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file))


def ros_fields() -> Description:
    """The fields and constants of every public message, service and action, read from their text."""
    found: Description = {}
    for kind, sections in ROS_SECTIONS.items():
        for path in sorted((REPOSITORY / kind).glob(f"*.{kind}")):
            if path.stem in PRIVATE_ROS_TYPES:
                continue
            texts = re.split(r"^---\s*$", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
            for section, text in zip(sections, texts, strict=True):
                found[f"{kind}/{path.stem} {section}"] = _fields_of(text)
    return found


def _fields_of(text: str) -> Description:
    """Each name, with its type and then any default or `= constant`."""
    found = {}
    for line in text.splitlines():
        declaration = line.partition("#")[0].strip()
        if not declaration:
            continue
        kind, name, value = re.fullmatch(r"(\S+)\s+(\w+)\s*(.*)", declaration).groups()
        value = re.sub(r"^=\s*", "= ", value)
        found[name] = f"{kind.removeprefix('camera_placement/')} {value}".strip()
    return found


def launch_arguments() -> Description:
    """Each launch argument's default, and the parameters that the default `params_file` sets.

    The test environment has no `launch` package, so the launch file runs with mocks for what it imports from ROS 2.
    """
    path = REPOSITORY / "launch/optimize.launch.py"
    imported = re.findall(r"^from ((?:launch|ament_index)[\w.]*) import", path.read_text("utf-8"), re.MULTILINE)
    ros = mock.MagicMock()
    ros.get_package_share_directory.return_value = "<share>"
    with mock.patch.dict(sys.modules, dict.fromkeys(imported, ros)):
        runpy.run_path(str(path))["generate_launch_description"]()

    defaults = {}
    for call in ros.DeclareLaunchArgument.call_args_list:
        name = call.args[0]
        assert "default_value" in call.kwargs, f"the launch argument {name} must be optional"
        defaults[name] = call.kwargs["default_value"]
    params_file = REPOSITORY / Path(defaults["params_file"]).relative_to("<share>")
    return {"defaults": defaults, "params_file": read_yaml(params_file)}
