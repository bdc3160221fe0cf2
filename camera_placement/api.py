"""The library's stable names. Those in `__all__` keep working in every later release, and all else may change.

A typical program loads a cell, runs it, and saves the result:

    cell = load_cell("cell.yaml")
    result = optimize(cell, max_evaluations=100)
    save_outputs(cell, result, "results")

The functions that load, run and save are written and documented in `operations/`.
"""

from camera_placement.analysis.cell_checks.warnings import find_warnings
from camera_placement.cameras.lens import Lens
from camera_placement.cameras.pose import CameraPose
from camera_placement.cameras.sensor import DepthSegmentation, Sensor
from camera_placement.errors import CameraPlacementError, InputError, OutputError, WorkerError
from camera_placement.formats.calibrations.reading import lens_of_camera_info
from camera_placement.formats.messages.tf_log import Lookup, TfLog
from camera_placement.loading.cell import read_cell as load_supplied_cell
from camera_placement.loading.motion.live import LiveRecording, trajectories_of_messages
from camera_placement.model.cell import Cell
from camera_placement.model.depth_frame import DepthFrame
from camera_placement.model.nearest_hiding import NearestHiding, nearest_hiding
from camera_placement.model.proof import Proof, Witness
from camera_placement.model.result import Analysis, Input, Metrics, PlacedCamera, ProgramScore, Result, Score, Violation
from camera_placement.model.separation import Check, HidingPlace, Separation, Verdict
from camera_placement.model.sweep_result import Sweep
from camera_placement.model.verification import InstalledCamera, Verification
from camera_placement.operations.loading import (
    bundled_cell_file,
    changed_inputs,
    find_cell_file,
    load_cameras,
    load_cell,
    load_cell_tree,
    load_result,
    load_scene,
    load_urdf_tree,
    recorded_version,
)
from camera_placement.operations.running import check_task, evaluate, optimize, sweep
from camera_placement.operations.saving import save_outputs, save_result, save_view
from camera_placement.operations.verifying import load_frames, save_verification, verify
from camera_placement.placement.constraints.violations import find_violations
from camera_placement.report.output_folder import prepare_folder, write_atomically
from camera_placement.scene.description import Description, Joint, Link, Mimic
from camera_placement.scene.motion import Motion, Mover, Playback
from camera_placement.scene.trajectory import Trajectory
from camera_placement.scoring.simulator import Reconstruction, Simulator
from camera_placement.solvers.optimisation import Progress
from camera_placement.studies.sweep import SweepProgress
from camera_placement.studies.sweep_plan import plan_sweep
from camera_placement.version import software_version
from camera_placement.visibility.colouring import VoxelColour
from camera_placement.visibility.renderer import Observation

__all__ = [
    "Analysis",
    "CameraPlacementError",
    "CameraPose",
    "Cell",
    "Check",
    "DepthFrame",
    "DepthSegmentation",
    "HidingPlace",
    "Input",
    "InputError",
    "InstalledCamera",
    "Lens",
    "Metrics",
    "Observation",
    "OutputError",
    "PlacedCamera",
    "ProgramScore",
    "Progress",
    "Proof",
    "Reconstruction",
    "Result",
    "Score",
    "Sensor",
    "Separation",
    "Simulator",
    "Sweep",
    "SweepProgress",
    "Trajectory",
    "Verdict",
    "Verification",
    "Violation",
    "VoxelColour",
    "Witness",
    "WorkerError",
    "bundled_cell_file",
    "changed_inputs",
    "evaluate",
    "find_violations",
    "find_warnings",
    "load_cameras",
    "load_cell",
    "load_frames",
    "load_result",
    "optimize",
    "save_outputs",
    "save_result",
    "save_verification",
    "save_view",
    "software_version",
    "sweep",
    "verify",
]

# The command and the nodes load, run and save only through this module, and need these too.
# They are not in `__all__`, so they may change in any release.
_FOR_THE_COMMAND_AND_THE_NODES = (
    Description,
    Joint,
    Link,
    LiveRecording,
    Lookup,
    Mimic,
    Motion,
    Mover,
    NearestHiding,
    Playback,
    TfLog,
    check_task,
    find_cell_file,
    lens_of_camera_info,
    load_cell_tree,
    load_scene,
    load_supplied_cell,
    load_urdf_tree,
    nearest_hiding,
    plan_sweep,
    prepare_folder,
    recorded_version,
    trajectories_of_messages,
    write_atomically,
)
