"""The members of the library's classes that keep working in every release, and the text of a function."""

from collections.abc import Iterator
from typing import Any

import griffe

from scripts.reference.docstrings import attribute_meanings, entries, prose, source_of
from scripts.reference.markdown import table

# To list a member is to promise it. The keys of a result are all promised, and need no entry.
STABLE_MEMBERS = {
    "CameraPose": "position_m orientation_xyzw angles_deg world_from_link world_from_optical from_angles looking_at",
    "Cell": "grid lenses programs notes inputs changed lens with_sensor program",
    "DepthFrame": "camera depth_m joint_positions lens name",
    "DepthSegmentation": "threshold_m threshold_growth_per_m min_blob_px dilation_px __call__",
    "InstalledCamera": "found",
    "Lens": "width_px height_px fx_px fy_px cx_px cy_px matrix distortion_model distortion near_m far_m sensor "
    "baseline_m outline",
    "Observation": "static_depth_m depth_m foreground colours",
    "PlacedCamera": "pose at",
    "Progress": "evaluations fraction best_value best_cameras",
    "Reconstruction": "covered hull metrics",
    "Score": "program",
    "Sensor": "segmentation measures_depth smallest_object_m",
    "Simulator": "__init__ score reconstruct observe camera_counts",
    "Sweep": "chosen verdict",
    "SweepProgress": "runs_done runs_total runs_reused",
    "Trajectory": "source joint_names times_s positions velocities accelerations",
    "Verdict": "summary",
    "Verification": "cameras result warnings all_located passed",
    "VoxelColour": "OUTSIDE OCCLUDED CHANGED IDENTICAL",
}

# Arguments that only the package itself gives.
_INNER_ARGUMENTS = {"self", "cls", "renderer"}


def members(cls: type, heading: str) -> Iterator[str]:
    """Yield a table of a class's stable attributes under a heading, and then the text of each stable method."""
    names = STABLE_MEMBERS.get(cls.__name__, "").split()
    methods = source_of(cls).functions
    meanings = attribute_meanings(cls)

    rows = []
    for name in names:
        if name in meanings:
            rows.append([f"`{name}`", meanings[name]])
        elif name not in methods:
            raise ValueError(f"{cls.__name__}.{name} is in the reference, and needs an entry under `Attributes:`")
    if rows:
        yield table([heading, "Meaning"], rows)

    for name in names:
        if name not in meanings:
            called = cls.__name__ if name == "__init__" else f"{cls.__name__}.{name}"
            yield from function_text(called, methods[name])


def function_text(called: str, source: Any) -> Iterator[str]:
    """Yield a function's signature and meaning, and a list of its arguments, its value and its errors."""
    yield f"**`{called}({_arguments(source)})`**"
    yield prose(source)
    items = [
        *(f"`{each.name}`: {each.description}" for each in entries(source, "parameters") if _is_shown(each)),
        *(f"*Returns:* {each.description}" for each in entries(source, "returns")),
        *(f"*Raises* `{each.annotation}`: {each.description}" for each in entries(source, "raises")),
    ]
    if items:
        yield "\n".join("- " + " ".join(item.split()) for item in items)


def _arguments(source: Any) -> str:
    """Return the arguments with their defaults, as in `cell, *, threads=None`."""
    words: list[str] = []
    for parameter in filter(_is_shown, source.parameters):
        if parameter.kind is griffe.ParameterKind.keyword_only and "*" not in words:
            words.append("*")
        if parameter.kind is griffe.ParameterKind.var_keyword:
            words.append(f"**{parameter.name}")
        elif parameter.default is None:
            words.append(parameter.name)
        else:
            words.append(f"{parameter.name}={parameter.default}")
    return ", ".join(words)


def _is_shown(parameter: Any) -> bool:
    return parameter.name not in _INNER_ARGUMENTS
