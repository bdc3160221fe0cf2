"""Print what `verify` found."""

from camera_placement.api import Cell
from camera_placement.cli import terminal
from camera_placement.model.figures import ANGLE_OFF, POSITION_OFF
from camera_placement.model.verification import InstalledCamera, Verification

_HEADINGS = ["camera", "off (mm)", "off (deg)", "median error (mm)", "agrees", "holes", "not in the model"]


def show_verification(cell: Cell, verification: Verification, *, with_tables: bool) -> None:
    """Print the figures if they are wanted, and in any case what needs doing."""
    located = [camera for camera in verification.cameras if camera.located]
    if with_tables and verification.result is not None:
        terminal.show_result(cell, verification.result)
    if with_tables and located:
        terminal.show_table(_HEADINGS, [_row(camera) for camera in located], text_columns=1)
        for camera in located:
            terminal.show_line(f"{camera.name}: {camera.message}")
    for warning in verification.warnings:
        terminal.warn(warning)
    for camera in verification.cameras:
        if not camera.located:
            terminal.say(f"error: '{camera.name}' cannot be located. {camera.message}")


def _row(camera: InstalledCamera) -> list[str]:
    shares = camera.agreeing_share, camera.holes_share, camera.unmodelled_share
    return [
        camera.name,
        f"{POSITION_OFF.number(camera.moved_m or 0)} +- {POSITION_OFF.number(camera.position_uncertainty_m or 0)}",
        f"{ANGLE_OFF.number(camera.turned_deg or 0)} +- {ANGLE_OFF.number(camera.angle_uncertainty_deg or 0)}",
        f"{1000 * (camera.median_error_m or 0):.1f}",
        *(f"{share:.1%}" for share in shares),
    ]
