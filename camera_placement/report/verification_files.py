"""The files of a verification."""

import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from camera_placement.model.cell import Cell
from camera_placement.model.depth_frame import DepthFrame
from camera_placement.model.verification import Verification
from camera_placement.report.camera_files import camera_info_yaml
from camera_placement.report.output_folder import OnWarning, OutputFolder, prepare_folder
from camera_placement.report.outputs import failing_alone

VERIFICATION_FILE = "verification.json"
VERIFICATION_PAGE = "verification.html"
AS_BUILT_FOLDER = "as_built"


def verification_json(verification: Verification) -> str:
    """The text of `verification.json`: a result file of the poses found, with more keys for each camera."""
    result = verification.result.model_dump(exclude_none=True) if verification.result else {}
    content = {"version": 1, "frame": verification.frame, "passed": verification.passed} | result
    content["cameras"] = [camera.model_dump() for camera in verification.cameras]
    content["warnings"] = verification.warnings
    content["inputs"] = [each.model_dump() for each in verification.inputs]
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def write_verification(path: Path, cell: Cell, verification: Verification, on_warning: OnWarning | None) -> None:
    """Write the figures, and then the page."""
    prepare_folder(path)
    folder = OutputFolder(path, verification.inputs, on_warning)
    folder.write([(VERIFICATION_FILE, verification_json(verification).encode())])
    with failing_alone(path / VERIFICATION_PAGE):
        from camera_placement.report.page.verification_page import verification_html

        folder.write([(VERIFICATION_PAGE, verification_html(cell, verification))])


def write_frames(path: Path, frames: Sequence[DepthFrame], on_warning: OnWarning | None) -> None:
    """Write frames that exist only in memory as `frames.yaml` and its files, so that they can be verified again."""
    prepare_folder(path)
    files = {}
    entries = []
    for index, frame in enumerate(frames):
        entry: dict[str, Any] = {"camera": frame.camera, "depth": f"frames/{index}.npy"}
        entry["joint_positions"] = {joint: float(position) for joint, position in frame.joint_positions.items()}
        content = io.BytesIO()
        np.save(content, frame.depth_m)
        files[entry["depth"]] = content.getvalue()
        if frame.lens is not None:
            entry["calibration"] = f"frames/{index}.yaml"
            files[entry["calibration"]] = camera_info_yaml(frame.camera, frame.lens)
        entries.append(entry)
    files["frames.yaml"] = yaml.safe_dump({"version": 1, "frames": entries}, sort_keys=False).encode()
    OutputFolder(path, (), on_warning).write(files.items())
