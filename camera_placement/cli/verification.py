"""Print what `verify` found."""

from camera_placement.cli import terminal
from camera_placement.model.verification import InstalledCamera, Verification

_HEADINGS = ["camera", "off (mm)", "off (deg)", "median error (mm)", "agrees", "holes", "not in the model"]


def show_verification(verification: Verification, *, with_tables: bool) -> None:
    """Print the figures if they are wanted, and in any case what needs doing."""
    located = [camera for camera in verification.cameras if camera.located]
    if with_tables and verification.result is not None:
        terminal.show_result(verification.result)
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
        f"{1000 * (camera.moved_m or 0):.0f} +- {1000 * (camera.position_uncertainty_m or 0):.0f}",
        f"{camera.turned_deg:.2f} +- {camera.angle_uncertainty_deg:.2f}",
        f"{1000 * (camera.median_error_m or 0):.1f}",
        *(f"{share:.1%}" for share in shares),
    ]
