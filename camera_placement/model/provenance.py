"""What has changed since a result was made."""

from collections.abc import Sequence

from camera_placement.model.result import Input


def differences(earlier: Sequence[Input], now: Sequence[Input]) -> dict[str, str]:
    """Compare two lists of inputs.

    Args:
        earlier: The inputs that a result records.
        now: The inputs of the cell as it is now.

    Returns:
        `changed`, `added` or `removed`, by the name of each input that differs. A file that has only moved is left out.
    """
    old = {each.name: each.sha256 for each in earlier}
    new = {each.name: each.sha256 for each in now}
    added = {name: sha256 for name, sha256 in new.items() if name not in old}
    removed = {name: sha256 for name, sha256 in old.items() if name not in new}
    moved = set(added.values()) & set(removed.values())
    return (
        {name: "changed" for name, sha256 in new.items() if old.get(name, sha256) != sha256}
        | {name: "added" for name, sha256 in added.items() if sha256 not in moved}
        | {name: "removed" for name, sha256 in removed.items() if sha256 not in moved}
    )
