"""Read the files of weights that an objective's regions name."""

import io
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.objective import ObjectiveConfig
from camera_placement.config.regions import WeightGridConfig
from camera_placement.config.validation import validate
from camera_placement.errors import InputError, blame
from camera_placement.files.read_context import ReadContext


def with_grids_read(config: ObjectiveConfig, folder: Path, context: ReadContext) -> ObjectiveConfig:
    """Read the weight file of each region that has one.

    Args:
        config: The objective, as the cell file gives it.
        folder: Where relative paths start.
        context: Finds and reads the files.

    Returns:
        The objective with `shape` and `values` in place of each `grid.file`.
    """
    regions = list(config.regions)
    for index, region in enumerate(regions):
        if region.grid is not None and region.grid.file is not None:
            with blame(f"objective.regions[{index}].grid"):
                values = _read_weights(context.find(region.grid.file, folder), context)
                content = {"min": region.grid.min, "max": region.grid.max, "shape": values.shape}
                grid = validate(WeightGridConfig, content | {"values": values.ravel().tolist()})
            regions[index] = region.model_copy(update={"grid": grid})
    return config.model_copy(update={"regions": regions})


def _read_weights(path: Path, context: ReadContext) -> NDArray[np.float64]:
    try:
        values = np.lib.format.read_array(io.BytesIO(context.read_bytes(path)), allow_pickle=False)
    except (ValueError, EOFError, SyntaxError) as error:
        raise InputError(f"{path}: is not a NumPy .npy array of numbers: {error}") from None
    holds_numbers = values.dtype.kind in "biuf"  # booleans, signed or unsigned integers, or floats
    if values.ndim not in (2, 3) or not values.size or not holds_numbers:
        raise InputError(f"{path}: must be numbers indexed [x, y, z] or [x, y], not {values.dtype} {values.shape}")
    return np.atleast_3d(values).astype(float)
