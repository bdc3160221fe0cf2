"""Names of parts. One that comes from within a file is scoped, as in `hall.sdf::conveyor::belt`."""

from collections.abc import Iterable

SCOPE = "::"


def scoped(*names: str) -> str:
    """Join the names of a file, of the assemblies within it and of a part. Empty ones are left out."""
    return SCOPE.join(name for name in names if name)


def selects(selector: str, name: str) -> bool:
    """Return whether what a user wrote means a part: its whole name, or any run of its scopes.

    So `conveyor`, `conveyor::belt` and `hall.sdf` all select `hall.sdf::conveyor::belt`, and `conv` does not.
    """
    return f"{SCOPE}{selector}{SCOPE}" in f"{SCOPE}{name}{SCOPE}"


def scopes_of(names: Iterable[str]) -> list[str]:
    """Return each single scope in some names once, to suggest in place of a selector that means nothing."""
    return list(dict.fromkeys(scope for name in names for scope in name.split(SCOPE)))
