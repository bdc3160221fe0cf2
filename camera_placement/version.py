"""The package's version. Its one source is package.xml."""

from functools import cache
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

_NAME = "camera_placement"


@cache
def software_version() -> str:
    """The version of this copy of the package, even if another is installed too."""
    site = Path(__file__).resolve().parents[1]
    if version := _in_manifest(site / "package.xml"):  # A checkout.
        return version
    for distribution in metadata.distributions(name=_NAME, path=[str(site)]):  # setup.py told pip.
        return distribution.version
    for prefix in site.parents:  # Installed by colcon.
        if version := _in_manifest(prefix / "share" / _NAME / "package.xml"):
            return version
    return "unknown"


def _in_manifest(path: Path) -> str | None:
    try:
        manifest = ElementTree.parse(path)
    except (OSError, ElementTree.ParseError):
        return None
    return manifest.findtext("version") if manifest.findtext("name") == _NAME else None
