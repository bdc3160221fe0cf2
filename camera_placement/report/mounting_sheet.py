"""`cameras.csv`: where to mount each camera, and how to aim it."""

import csv
import io
import re
from collections.abc import Mapping, Sequence

import numpy as np

from camera_placement.commissioning.sheet.sites import Site, site_of
from camera_placement.commissioning.sheet.tolerances import Tolerance
from camera_placement.model.cell import Cell
from camera_placement.model.result import PlacedCamera
from camera_placement.placement.constraints.violations import ON_MOUNT_M
from camera_placement.placement.mounts.building import mounts_of

# Matches where a spreadsheet would see a formula begin: before =, +, - or @, or their full-width forms.
# That can also be after a semicolon, which starts a new spreadsheet cell in some countries.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])')


def mounting_rows(cell: Cell, cameras: Sequence[PlacedCamera]) -> list[dict[str, str | float]]:
    """Return a row for each camera, by column heading.

    Lengths are rounded to a millimetre and angles to a hundredth of a degree. `height_m` is measured from the bottom of
    the volume, and all else in the frame of the URDF's root link.
    """
    mounts = mounts_holding(cell, cameras)
    bottom_m = cell.grid.min_m[2]
    rows: list[dict[str, str | float]] = []
    for camera in cameras:
        x_m, y_m, z_m = camera.position
        pan_deg, tilt_deg, roll_deg = camera.pose.angles_deg
        rows.append(
            {
                "name": camera.name,
                "model": camera.model,
                "mount": mounts.get(camera.name, ""),
                "x_m": _rounded(x_m, 3),
                "y_m": _rounded(y_m, 3),
                "z_m": _rounded(z_m, 3),
                "height_m": _rounded(z_m - bottom_m, 3),
                "volume_bottom_z_m": _rounded(bottom_m, 3),
                "pan_deg": _rounded(pan_deg, 2),
                "tilt_deg": _rounded(tilt_deg, 2),
                "roll_deg": _rounded(roll_deg, 2),
                "frame": cell.scene.frame,
            }
        )
    return rows


def _site_columns(site: Site, tolerance: Tolerance | None) -> dict[str, str | float]:
    """Return the columns that a fitter measures by. What is not known is empty."""

    def metres(value: float | None) -> str | float:
        return "" if value is None else _rounded(value, 3)

    columns: dict[str, str | float] = {"height_over_floor_m": metres(site.floor.distance_m if site.floor else None)}
    for prefix, reference in (("corner", site.corner), ("datum", site.datum)):
        columns[prefix] = reference.name if reference else ""
        columns[f"from_{prefix}"] = reference.in_words if reference else ""
    columns["aim_on"] = site.aim.name if site.aim else ""
    for index, axis in enumerate("xyz"):
        columns[f"aim_{axis}_m"] = metres(site.aim.point_m[index] if site.aim else None)
    columns["tolerance_m"] = metres(tolerance.position_m if tolerance else None)
    columns["tolerance_deg"] = tolerance.angle_deg if tolerance else ""
    return columns


def mounting_csv(cell: Cell, cameras: Sequence[PlacedCamera], tolerances: Mapping[str, Tolerance] = {}) -> bytes:
    """Return the sheet, with an apostrophe before any text that a spreadsheet would run as a formula."""
    rows = mounting_rows(cell, cameras)
    for row, camera in zip(rows, cameras, strict=True):
        row |= _site_columns(site_of(cell, camera, str(row["mount"])), tolerances.get(camera.name))
    sheet = io.StringIO()
    writer = csv.writer(sheet)
    writer.writerow(rows[0].keys())
    for row in rows:
        writer.writerow(_without_formula(value) for value in row.values())
    text = sheet.getvalue()
    # Without a byte order mark, Excel reads accented names in another code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _rounded(value: float, decimals: int) -> float:
    return round(value, decimals) + 0.0  # Adding 0.0 turns -0.0 into 0.0.


def _without_formula(value: str | float) -> str | float:
    return _FORMULA_START.sub(r"\1'", value) if isinstance(value, str) else value


def mounts_holding(cell: Cell, cameras: Sequence[PlacedCamera]) -> dict[str, str]:
    """Return the name of the mount that each camera is on, by the camera's name.

    Where a camera could choose (`one_of`), the installer needs to know which mount was chosen.
    """
    given = {name: entry.mount for entry in cell.setup.cameras for name in entry.names if entry.mount}
    mounts = mounts_of(cell)
    found: dict[str, str] = {}
    for camera in cameras:
        if camera.name not in given:
            continue
        given_mount = given[camera.name]
        for name in cell.setup.mounts[given_mount].one_of or [given_mount]:
            if mounts[name].holds(np.array(camera.position), ON_MOUNT_M):
                found.setdefault(camera.name, name)
    return found
