"""Read `frames.yaml`, and the depth images that it names."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from pydantic import Field, model_validator

from camera_placement.config.validation import Name, Number, Section, validate
from camera_placement.errors import InputError, blame
from camera_placement.files.limits import MAX_FRAMES, MAX_IMAGE_SIDE_PX
from camera_placement.files.read_context import ReadContext
from camera_placement.files.yaml_file import read_yaml
from camera_placement.formats.calibrations.reading import read_calibration
from camera_placement.formats.depth_frames.bag_frames import frames_in_bag
from camera_placement.formats.depth_frames.image_messages import metres_of_millimetres
from camera_placement.model.depth_frame import DepthFrame
from camera_placement.runtime.memory import require_memory
from camera_placement.scene.kinematics import KinematicTree

_MOST_IMAGE_BYTES = 8 * MAX_IMAGE_SIDE_PX**2 + 4096  # the largest image as float64, with its header
_NPY_MARK = b"\x93NUMPY"


class _FrameEntry(Section):
    """One depth image, or the depth topic of a bag."""

    camera: Name
    depth: Name | None = None
    joint_positions: dict[Name, Number] = Field(default_factory=dict)
    calibration: Name | None = None
    bag: Name | None = None
    topic: Name | None = None
    joint_topic: Name | None = None

    @model_validator(mode="after")
    def _one_source(self) -> "_FrameEntry":
        if (self.depth is None) == (self.bag is None):
            raise ValueError("give exactly one of `depth` and `bag`")
        if self.bag is None and (self.topic or self.joint_topic):
            raise ValueError("`topic` and `joint_topic` are only for a `bag`")
        return self


class _FramesFile(Section):
    version: Annotated[int, Field(ge=1, le=1)]
    frames: list[_FrameEntry] = Field(min_length=1, max_length=MAX_FRAMES)


def read_frames_file(path: Path, tree: KinematicTree, context: ReadContext) -> list[DepthFrame]:
    """Read a YAML list of frames, whose paths start at its folder. A bag's joints are kept only if `tree` has them."""
    listed = validate(_FramesFile, read_yaml(path, context), path)
    folder = path.absolute().parent
    frames = []
    for index, entry in enumerate(listed.frames):
        with blame(f"{path}: frames[{index}]"):
            lens = None
            if entry.calibration is not None:
                lens = read_calibration(context.find(entry.calibration, folder), context)
            if entry.depth is None:
                bag = context.find(str(entry.bag), folder)
                for frame in frames_in_bag(bag, {entry.camera: entry.topic}, entry.joint_topic, tree, context):
                    positions = {**entry.joint_positions, **frame.joint_positions}
                    frames.append(replace(frame, joint_positions=positions, lens=lens or frame.lens))
                continue
            image_path = context.find(entry.depth, folder)
            content = context.read_bytes(image_path, _MOST_IMAGE_BYTES)
            with blame(entry.depth):
                depth_m = _npy_array(content) if content.startswith(_NPY_MARK) else _png_depths_m(content)
                require_memory(4 * depth_m.nbytes, "reading it")
                frames.append(DepthFrame(entry.camera, depth_m, entry.joint_positions, lens, entry.depth))
    return frames


def _npy_array(content: bytes) -> NDArray[np.float32]:
    try:
        return np.load(io.BytesIO(content), allow_pickle=False)
    except MemoryError:
        raise
    except Exception as error:  # A damaged header fails in Python's own parser, in many ways.
        raise InputError(f"is not a readable .npy file: {error}") from error


def _png_depths_m(content: bytes) -> NDArray[np.float32]:
    try:
        with Image.open(io.BytesIO(content), formats=["PNG"]) as image:
            if max(image.size) > MAX_IMAGE_SIDE_PX:
                raise InputError(f"has more than {MAX_IMAGE_SIDE_PX} pixels a side")
            if not image.mode.startswith("I"):
                raise InputError("is an 8-bit or colour picture; save the raw depths as a 16-bit PNG in millimetres")
            return metres_of_millimetres(np.asarray(image))
    except Image.UnidentifiedImageError:
        raise InputError("is neither a PNG nor a .npy file") from None
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(f"is not a readable PNG: {error}") from error
