"""Which code this is: the version from package.xml, and a digest of the source."""

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

_NAME = "camera_placement"
# A colcon build writes these and a pip install does not. The two must still count as the same code.
_WRITTEN_BY_ROSIDL = ("__init__.py", "action", "msg", "srv")
# The layers above solvers/, and the readers. `.importlinter` keeps kernels out of them, and them out of kernels.
_NOT_IMPORTED_BY_KERNELS = (
    *("__main__.py", "cli", "ros", "api.py", "operations", "report", "studies", "commissioning", "analysis"),
    *("loading", "formats"),
)


@cache
def software_version() -> str:
    """Return the version of this copy of the package, even if another copy is installed too.

    Returns:
        The version as `package.xml` gives it, or "unknown" if the installation has no record of it.
    """
    site = Path(__file__).resolve().parents[1]
    version = _version_in_manifest(site / "package.xml")
    if version:  # A checkout.
        return version
    for distribution in metadata.distributions(name=_NAME, path=[str(site)]):  # Installed by pip.
        return distribution.version
    for prefix in site.parents:  # Installed by colcon.
        version = _version_in_manifest(prefix / "share" / _NAME / "package.xml")
        if version:
            return version
    return "unknown"


@cache
def source_digest() -> str:
    """Return the SHA-256 of every Python module in the package, with its path.

    It tells apart copies that could give different figures, which a version number need not.
    A sweep's saved runs are reused only under the same digest.
    """
    return _digest(without=_WRITTEN_BY_ROSIDL)


@cache
def kernel_digest() -> str:
    """Return the same for the modules from which a kernel can take code or constants. It keys their machine code."""
    return _digest(without=_WRITTEN_BY_ROSIDL + _NOT_IMPORTED_BY_KERNELS)


def _digest(without: tuple[str, ...]) -> str:
    package = Path(__file__).parent
    digest = hashlib.sha256()
    for module in sorted(path.relative_to(package) for path in package.rglob("*.py")):
        is_importable = module.stem.isidentifier()  # An editor's lock file is not.
        if is_importable and module.parts[0] not in without:
            source = (package / module).read_text(encoding="utf-8")
            digest.update(f"{module.as_posix()}\0{source}\0".encode())
    return digest.hexdigest()


def _version_in_manifest(path: Path) -> str | None:
    try:
        manifest = ElementTree.parse(path)
    except (OSError, ElementTree.ParseError):
        return None
    return manifest.findtext("version") if manifest.findtext("name") == _NAME else None
