"""Read the points of a PLY, PCD or E57 file, whole or not at all."""

import importlib.util
import io
import json
import re
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError, blame
from camera_placement.files.child_process import run_module
from camera_placement.files.limits import MAX_CLOUD_POINTS, MAX_STEP_SECONDS
from camera_placement.files.read_context import ReadContext
from camera_placement.files.text_file import first_bytes
from camera_placement.formats.format import Format, Suffix, format_of
from camera_placement.formats.meshes.ply_file import declared_rows, read_ply_points
from camera_placement.formats.meshes.reading import geometry_file
from camera_placement.runtime.memory import require_memory

Points = NDArray[np.float64]  # (points, 3)

_HEADER_BYTES = 65_536
_BYTES_PER_POINT = 110  # at the peak, while the cubes are found


def is_point_cloud(path: Path) -> bool:
    """Return whether a file holds points alone."""
    return any(each.matches(path) for each in SCAN_FORMATS)


def read_points(path: Path, context: ReadContext) -> Points:
    """Return a file's points in its own unit, without those that a scanner marks as having no reading."""
    start = first_bytes(path, _HEADER_BYTES)
    in_pcd = re.search(rb"^POINTS\s+(\d{1,18})\s", start, re.M)
    with blame(path):
        _require_room_for(int(in_pcd[1]) if in_pcd else declared_rows(start).get("vertex", 0))

    reader = format_of(path, SCAN_FORMATS, "point cloud format").read
    with geometry_file(path, context) as data:
        points = reader(data, path, context)
        has_reading = np.isfinite(points).all(axis=1)
        if not has_reading.any():
            raise InputError("holds no points")
    if has_reading.all():
        return points
    context.note(f"{path.name}: {np.count_nonzero(~has_reading):,} points have no reading, and were left out")
    return points[has_reading]


def _is_ply_without_faces(path: Path) -> bool:
    rows = declared_rows(first_bytes(path, _HEADER_BYTES)) if path.suffix.lower() == ".ply" else {}
    return "vertex" in rows and not rows.get("face") and not rows.get("tristrips")


def _require_room_for(points: int) -> None:
    if points > MAX_CLOUD_POINTS:
        raise InputError(f"has {points:,} points, more than the limit of {MAX_CLOUD_POINTS:,}; thin it out")
    require_memory(points * _BYTES_PER_POINT, f"reading its {points:,} points", "thin it out")


def _read_pcd(data: bytes, path: Path, context: ReadContext) -> Points:
    if importlib.util.find_spec("pypcd4") is None:
        raise InputError("PCD needs the package pypcd4: install it with pip, or export a PLY file")
    from pypcd4 import PointCloud

    data = data.removeprefix(b"\xef\xbb\xbf")
    is_text = re.search(rb"^DATA\s+ascii", data[:_HEADER_BYTES], re.M) is not None
    if is_text and re.search(rb"\t|  | \r?\n|\n ", data):  # pypcd4 expects one space between two numbers.
        data = b"".join(b" ".join(line.split()) + b"\n" for line in io.BytesIO(data))
    elif is_text and not data[-1:].isspace():
        context.note(f"{path.name} has no line end after its last line: check that it is not cut off")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # NumPy warns of a file without rows, which is refused below.
        cloud = PointCloud.from_fileobj(io.BufferedReader(io.BytesIO(data)))

    header = cloud.metadata
    rows = np.atleast_1d(cloud.pc_data)
    if len(rows) != header.points:
        raise InputError(f"is damaged or cut off: it declares {header.points:,} points and holds {len(rows):,}")
    if not set("xyz") <= set(header.fields):
        raise InputError(f"has no fields x, y and z, only {', '.join(header.fields)}")
    if tuple(header.viewpoint) != (0, 0, 0, 1, 0, 0, 0):
        context.note(f"{path.name} has a VIEWPOINT, which was not applied: its points are taken as they are written")
    return np.column_stack([rows[axis] for axis in "xyz"]).astype(np.float64)


def _read_e57(data: bytes, path: Path, context: ReadContext) -> Points:
    """Join all scans of the file, each at its own pose. A child process does it, as a damaged file can crash it."""
    if importlib.util.find_spec("pye57") is None:
        raise InputError("E57 needs the package pye57: install `camera_placement[e57]`, or export a PLY or PCD file")
    if not data.startswith(b"ASTM-E57"):
        raise InputError("is not E57: it does not begin with ASTM-E57")
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "points.bin")
        request = {"source": str(path.absolute()), "target": str(target)}
        refusal = run_module(__name__, request, "the E57 reader", MAX_STEP_SECONDS).strip()
        if refusal:
            raise InputError(refusal)
        return np.fromfile(target, np.float64).reshape(-1, 3)


SCAN_FORMATS: tuple[Format[Path, Callable[[bytes, Path, ReadContext], Points]], ...] = (
    Format("PLY", _is_ply_without_faces, read_ply_points),
    Format("PCD", Suffix(".pcd"), _read_pcd),
    Format("E57", Suffix(".e57"), _read_e57),
)


def _main() -> None:
    import pye57

    request = json.load(sys.stdin)
    try:
        with pye57.E57(request["source"]) as file, Path(request["target"]).open("wb") as target:
            _require_room_for(sum(file.get_header(index).point_count for index in range(file.scan_count)))
            for index in range(file.scan_count):
                scan = file.read_scan(index, ignore_missing_fields=True)
                np.column_stack([scan[f"cartesian{axis}"] for axis in "XYZ"]).astype(np.float64).tofile(target)
    except InputError as error:
        print(error)
    except pye57.libe57.E57Exception as error:
        print(f"is damaged or cut off ({str(error).strip().splitlines()[0]})")


if __name__ == "__main__":
    _main()
