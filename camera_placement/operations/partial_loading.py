"""Load only part of a cell or a result. The command and the nodes need these; they are not stable names."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from camera_placement.config.cell_file import CellFile, read_cell_file
from camera_placement.config.validation import validate
from camera_placement.files.locator import Locator
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.urdf.reading import parse_urdf, read_urdf
from camera_placement.loading.cell import cell_of_config
from camera_placement.report.result_file import read_origin
from camera_placement.scene.description import without_urdf
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.scene import Scene


def load_urdf_tree(urdf_file: Path, xacro_args: Mapping[str, str], package_paths: Sequence[Path]) -> KinematicTree:
    """Read the links and joints of a URDF.

    Args:
        urdf_file: A URDF or xacro file.
        xacro_args: The values of its xacro arguments.
        package_paths: The folders in which ROS packages are sought first.

    Returns:
        The tree of all links, even those that have no shape and so are not in a `Cell`.
    """
    return KinematicTree(read_urdf(urdf_file, xacro_args, ReadContext(Locator(package_paths))))


def load_cell_tree(cell_file: Path, urdf_text: str | None = None) -> KinematicTree:
    """Read the links and joints of a cell's URDF.

    Args:
        cell_file: The cell file that names the URDF.
        urdf_text: Plain URDF that takes the place of the cell file's.

    Returns:
        The tree of all links, as for `load_urdf_tree`.
    """
    folder = cell_file.absolute().parent
    if urdf_text is not None:
        return KinematicTree(parse_urdf(urdf_text, folder))

    config = read_cell_file(cell_file, ReadContext()).cell
    if config.urdf is None:
        return KinematicTree(without_urdf())
    package_paths = [Locator().find(entry, folder) for entry in config.package_paths]
    urdf_file = Locator(package_paths).find(config.urdf, folder)
    return load_urdf_tree(urdf_file, config.xacro_args, package_paths)


def load_scene(content: Mapping[str, Any], folder: Path) -> Scene:
    """Build the scene of a cell file that is not written yet.

    Args:
        content: The keys of the cell file.
        folder: The folder from which its relative paths start.

    Returns:
        The geometry at each time step.
    """
    return cell_of_config(validate(CellFile, dict(content)), folder, ReadContext()).scene


def recorded_version(result_file: Path) -> str | None:
    """Return the version of the software that wrote a `result.json`, or None if the file does not say."""
    return read_origin(result_file).software_version
