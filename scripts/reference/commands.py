"""The commands and their flags, from the parser."""

import argparse
from collections import defaultdict
from collections.abc import Iterator

from camera_placement.cli.main import build_parser
from scripts.reference.markdown import table


def commands() -> Iterator[str]:
    """Yield a table of the commands, and one of their arguments. What several commands share is listed once."""
    (subparsers,) = [action for action in build_parser()._actions if isinstance(action, argparse._SubParsersAction)]

    command_rows = []
    commands_by_argument = defaultdict(list)
    for name, parser in subparsers.choices.items():
        actions = [action for action in parser._actions if action.dest != "help"]
        required = [_spelling(action) for action in actions if action.required]
        command_rows.append([f"`{' '.join([name, *required])}`", _sentence(parser.description)])
        for action in actions:
            meaning = _sentence(action.help) % {"default": f"`{action.default}`"}
            commands_by_argument[_spelling(action), meaning].append(name)

    argument_rows = [
        [f"`{spelling}`", "all" if len(names) == len(command_rows) else ", ".join(names), meaning]
        for (spelling, meaning), names in sorted(commands_by_argument.items(), key=lambda entry: entry[0][0].upper())
    ]
    yield "## Commands"
    yield table(["After `camera-placement`", "What it does"], command_rows)
    yield table(["Argument", "Commands", "Meaning"], argument_rows)


def _spelling(action: argparse.Action) -> str:
    """Return an argument as it is typed, such as `--models NAME ...`."""
    words = [" / ".join(action.option_strings), action.metavar, "..." if action.nargs in ("*", "+") else ""]
    return " ".join(str(word) for word in words if word)


def _sentence(help_text: str | None) -> str:
    if not help_text:
        raise ValueError("every command and flag needs a help text")
    return help_text[0].upper() + help_text[1:]
