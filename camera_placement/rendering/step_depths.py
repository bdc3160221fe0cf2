"""Draw what moves at many time steps, for a camera that measures depth.

The result is laid out for the voxels, which ask about one pixel at all steps: a pixel's depths at the steps of a word
lie side by side. Only the depths of the foreground are written, so the rest of the image costs almost nothing.
"""

import numpy as np
from numpy.typing import NDArray

from camera_placement.rendering import faces
from camera_placement.rendering.canvas import Canvas
from camera_placement.rendering.clusters import Clusters, Indices, Motion
from camera_placement.rendering.faces import Floats, Image
from camera_placement.rendering.pixel_table import PixelTable
from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.rendering.zbuffer import draw_mesh
from camera_placement.runtime.kernel import clear, inline, kernel, lowest_bit, without_lowest_bit
from camera_placement.runtime.lanes import WIDTH, bits_of, lane_numbers, load, load_where, spread, store

# (layers, pixels, STEPS_PER_WORD) inverse depths. One has a meaning only if its bit of foreground is set.
StepDepths = NDArray[np.float32]


@kernel
def draw_steps(
    clusters: Clusters,
    motion: Motion,
    steps: Indices,
    table: PixelTable | None,
    static: Image,
    foreground: NDArray[np.uint16],
    depths: StepDepths,
    canvas: Canvas,
) -> None:
    """Find the foreground pixels at some time steps, and their depths.

    Args:
        clusters: The packed meshes.
        motion: The poses of the robots and people.
        steps: The indices of the time steps.
        table: The rays of a distorted lens, or None for a pinhole.
        static: The inverse depths of the static structure, of shape (height, width).
        foreground: Takes the result, in the shape (layers, height * width), with one bit for each time step.
        depths: Takes the inverse depth that goes with each of those bits. Other steps are left as they are.
        canvas: Its image is scratch space, with room for `WIDTH` more numbers after it. All must be zero.
    """
    clear(foreground)
    clear(canvas.scratch)

    height, width = static.shape
    whole_image = (0, width - 1, 0, height - 1)
    for step in steps:
        for part in range(len(motion.meshes)):
            if motion.present[step, part]:
                mesh = motion.meshes[part]
                projection = faces.composed(canvas.world_projection, motion.world_from_meshes[step, part])
                draw_mesh(clusters, mesh, projection, table, whole_image, canvas)

        layer, bit = divmod(step, STEPS_PER_WORD)
        _move_foreground(canvas.image, static, bit, foreground[layer], depths[layer])


@inline
def _move_foreground(image: Image, static: Image, bit: int, words: NDArray[np.uint16], depths: Floats) -> None:
    """Note the pixels of one step's image that are in front of the structure, and leave the image all zeros."""
    for first_pixel in range(0, static.size, WIDTH):
        w = load(image, first_pixel)
        if not bits_of(w != 0):
            continue

        in_image = lane_numbers(np.int32) < static.size - first_pixel
        pending = np.uint64(bits_of(w > load_where(static, first_pixel, in_image)))
        while pending:
            pixel = np.uint64(first_pixel) + lowest_bit(pending)
            pending = without_lowest_bit(pending)
            words[pixel] |= np.uint16(1 << bit)
            depths[pixel, np.uint64(bit)] = image.flat[pixel]
        store(image, first_pixel, spread(np.float32(0)))
