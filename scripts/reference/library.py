"""The names of `api.__all__`, from their docstrings."""

import inspect
from collections.abc import Iterator

from camera_placement import api
from scripts.reference.docstrings import prose, source_of
from scripts.reference.markdown import link_to, table
from scripts.reference.members import function_text, members
from scripts.reference.result_keys import records


def library() -> Iterator[str]:
    """Yield the functions, the classes that are not among the result keys, and the errors."""
    things = [getattr(api, name) for name in api.__all__]
    functions = [thing for thing in things if not inspect.isclass(thing)]
    errors = [thing for thing in things if inspect.isclass(thing) and issubclass(thing, Exception)]
    classes = [thing for thing in things if thing not in [*functions, *errors, *records()]]

    yield "## Functions"
    yield ", ".join(link_to(f"api.{function.__name__}") for function in functions)
    for function in functions:
        yield f"### `api.{function.__name__}`"  # Without `api.`, `sweep` would have the anchor of `Sweep`.
        yield from function_text(function.__name__, source_of(function))

    yield "## Classes"
    yield ", ".join(link_to(cls.__name__) for cls in classes)
    for cls in classes:
        yield f"### `{cls.__name__}`"
        yield prose(source_of(cls))
        yield from members(cls, "Attribute")

    yield "## Errors"
    yield table(["Error", "Meaning"], [[f"`{error.__name__}`", prose(source_of(error))] for error in errors])
