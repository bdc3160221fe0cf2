"""The cell that a goal or a request asks for: the loaded one, with the fields that are set."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import camera_placement.msg as msg
from camera_placement import api
from camera_placement.config.setup import Setup
from camera_placement.errors import blame
from camera_placement.files.limits import MAX_CAMERAS
from camera_placement.files.read_context import ReadContext
from camera_placement.ros.messages.lens_messages import lenses_of_messages
from camera_placement.ros.messages.result_messages import camera_at
from camera_placement.ros.messages.settings_messages import settings_of_message

# A goal has the keys of `solver` as fields of its own, and its field `solver` is only the name.
_SECTIONS = set(Setup.model_fields) - {"solver"}
_SOLVER_KEYS = {"solver", "max_evaluations", "max_seconds", "seed"}


def cell_of_goal(cell: api.Cell, goal: Any) -> api.Cell:
    """Return the cell to optimise, sweep or check. The goal's motion and people are already in `cell`."""
    sections = _fields(goal, _SECTIONS)
    sections["solver"] = _fields(goal, _SOLVER_KEYS)
    if "solver" in sections["solver"]:
        sections["solver"]["name"] = sections["solver"].pop("solver")
    for index, request in enumerate(goal.cameras):
        if request.pose:
            with blame(f"cameras[{index}].pose"):
                sections["cameras"][index] = _fixed_camera(sections["cameras"][index], request)
    return _changed(cell, goal.camera_models, sections)


def cell_of_request(cell: api.Cell, request: Any) -> api.Cell:
    """Return the cell in which a request for a score is judged."""
    sections = _fields(request, _SECTIONS - {"cameras"})
    if request.cameras or request.camera_info_topics:
        sections["cameras"] = []  # The overlap is checked against the cameras that are scored.
    return _changed(cell, request.camera_models, sections)


def cameras_of_request(request: Any) -> list[api.PlacedCamera]:
    """Return the cameras whose poses a request for a score gives."""
    if request.cameras and request.camera_info_topics:
        raise api.InputError("give only one of `cameras` and `camera_info_topics`")
    if request.installed_model and not request.camera_info_topics:
        raise api.InputError("installed_model: needs `camera_info_topics`")
    if len(request.cameras) > MAX_CAMERAS:
        raise api.InputError(f"cameras: {len(request.cameras)} cameras are more than the limit of {MAX_CAMERAS}")
    cameras = []
    for index, camera in enumerate(request.cameras):
        with blame(f"cameras[{index}]"):
            cameras.append(camera_at(camera.name, camera.model, camera.pose))
    return cameras


def rules_of_request(cell: api.Cell, request: Any) -> api.Cell:
    """Return the cell whose mounts, limits and constraints a scored placement is held to. It keeps its own cameras."""
    return _changed(cell, [], _fields(request, {"mounts", "constraints"}))


def people_and_steps(request: Any) -> dict[str, Any]:
    """Return the keys `people` and `time_steps` of a cell file, as far as a request sets them."""
    keys = _fields(request, {"people", "time_steps"})
    for person in keys.get("people", ()):
        for waypoint in person.get("path", ()):
            waypoint.setdefault("time", 0)  # A field that is 0 counts as left out.
    return keys


def _fields(message: Any, names: Collection[str]) -> dict[str, Any]:
    """Return those of the named fields that a message has and sets, as a cell file would give them."""
    return settings_of_message(message, without=set(message.get_fields_and_field_types()) - set(names))


def _changed(cell: api.Cell, models: Sequence[msg.CameraModel], sections: dict[str, Any]) -> api.Cell:
    """Change a cell. Unlike `Cell.changed`, this keeps the mounts, zones and volume keys that are not given."""
    setup = cell.setup
    if "mounts" in sections:
        sections["mounts"] = setup.mounts | sections["mounts"]
    constraints = sections.get("constraints", {})
    if "keep_out" in constraints:
        constraints["keep_out"] = setup.constraints.keep_out | constraints["keep_out"]
    if "volume" in sections and setup.volume is not None:
        voxel_keys = {"voxel_size", "shape"}  # Either takes the place of both.
        replaced = voxel_keys if voxel_keys & set(sections["volume"]) else None
        sections["volume"] = setup.volume.model_dump(exclude=replaced) | sections["volume"]

    context = ReadContext(notes=list(cell.reader_notes))
    lenses = {**cell.lenses, **lenses_of_messages(models, context)}
    return replace(cell, lenses=lenses, notes=tuple(map(str, context.notes))).changed(**sections)


def _fixed_camera(entry: dict[str, Any], request: msg.CameraRequest) -> dict[str, Any]:
    """Return an entry of `cameras` with a position and angles in place of its `pose`."""
    others = sorted(set(entry) - {"name", "count", "model", "pose"})
    if others:
        raise api.InputError(f"cannot be combined with `{others[0]}`")
    pose = camera_at("camera", "model", request.pose[0]).pose  # The names are checked with the rest of the entry.
    angles = dict(zip(("pan_deg", "tilt_deg", "roll_deg"), pose.angles_deg, strict=True))
    del entry["pose"]
    return entry | {"position": pose.position_m} | angles
