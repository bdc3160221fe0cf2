"""Draw depth images with a z-buffer (equation 5 of the paper).

Each pixel p gets the nearest point y of all the faces that project to it:

    i(p) = min { d(y, a) : P_a(y) = p }

Here the distance d from the camera a is the depth z. An image holds w = 1 / z, so the minimum becomes a maximum.

Both sides of a face block the view, and there is no near plane, since a solver would find and use either gap. With
`areas`, a pixel gets a depth no greater than that of any point of a face within its borders, however thin the face is.

`pinhole_zbuffer.py` and `table_zbuffer.py` do the drawing, for a pinhole and for a distorted lens.
"""

import numpy as np
from numpy.typing import NDArray

from camera_placement.rendering import faces, pinhole_zbuffer, table_zbuffer
from camera_placement.rendering.clusters import Clusters, Indices
from camera_placement.rendering.faces import NOT_LEVELLED, Floats, Image, Linear, Matrix, Rows, Window
from camera_placement.rendering.far_culling import FarCullingMap
from camera_placement.rendering.pixel_table import PixelTable
from camera_placement.runtime.kernel import clear, inline, kernel

SCRATCH_SIZE = max(pinhole_zbuffer.SCRATCH_SIZE, table_zbuffer.SCRATCH_SIZE)


@kernel
def draw_depth(
    clusters: Clusters,
    meshes: Indices,
    world_from_meshes: Matrix,
    world_projection: Matrix,
    table: PixelTable | None,
    areas: bool,
    descent: Linear,
    culling: FarCullingMap,
    blank: bool,
    image: Image,
    scratch: Floats,
) -> None:
    """Draw parts of a scene into an image.

    Args:
        clusters: The packed meshes.
        meshes: The index of each part's mesh, of shape (parts,).
        world_from_meshes: Each part's pose, of shape (parts, 4, 4).
        world_projection: The projection from the world, of shape (4, 4).
        table: The rays of a distorted lens, or None for a pinhole.
        areas: Whether each pixel stands for its whole area.
        descent: `Raster.descent` to draw level faces at their farthest in each pixel, or else `NOT_LEVELLED`.
        culling: Which distant faces to skip.
        blank: Whether to clear the image first.
        image: Inverse depths, of shape (height, width). Each pixel keeps whatever is nearest.
        scratch: Room for `SCRATCH_SIZE` numbers.
    """
    clear(scratch)  # Stray denormal numbers in unused lanes would be slow.
    if blank:
        clear(image)

    height, width = image.shape
    whole_image = (0, width - 1, 0, height - 1)
    for part in range(len(meshes)):
        projection = faces.composed(world_projection, world_from_meshes[part])
        draw_mesh(clusters, meshes[part], projection, table, areas, descent, culling, whole_image, image, scratch)


@inline
def subtract_in_window(
    clusters: Clusters,
    mesh: int,
    projection: Rows,
    table: PixelTable | None,
    areas: bool,
    culling: FarCullingMap,
    window: Window,
    static: Image,
    words: NDArray[np.uint16],
    step_bit: np.uint16,
    image: Image,
    scratch: Floats,
) -> None:
    """Draw one mesh within a window, and mark the pixels in which it is in front of the static structure.

    Args:
        clusters: The packed meshes.
        mesh: The index of the mesh.
        projection: The projection from the mesh's frame.
        table: The rays of a distorted lens, or None for a pinhole.
        areas: Whether each pixel stands for its whole area.
        culling: Which distant faces to skip.
        window: The pixels to work on.
        static: The image of the static structure.
        words: One word for each pixel, row by row.
        step_bit: The bit to set in the word of each foreground pixel.
        image: Room to draw in, shaped like `static`. It must be all zeros, and is left so.
        scratch: Room for `SCRATCH_SIZE` numbers.
    """
    draw_mesh(clusters, mesh, projection, table, areas, NOT_LEVELLED, culling, window, image, scratch)

    left, right, top, bottom = window
    width = np.uint64(static.shape[1])
    for v in range(np.uint64(top), np.uint64(bottom + 1)):
        for u in range(np.uint64(left), np.uint64(right + 1)):
            words[v * width + u] |= step_bit if image[v, u] > static[v, u] else np.uint16(0)
            image[v, u] = 0


@inline
def draw_mesh(
    clusters: Clusters,
    mesh: int,
    projection: Rows,
    table: PixelTable | None,
    areas: bool,
    descent: Linear,
    culling: FarCullingMap,
    window: Window,
    image: Image,
    scratch: Floats,
) -> None:
    """Draw with the z-buffer that suits the lens. The choice is made at compile time, by the type of `table`."""
    if table is None:
        pinhole_zbuffer.draw_mesh(clusters, mesh, projection, areas, descent, culling, window, image, scratch)
    else:
        table_zbuffer.draw_mesh(clusters, mesh, projection, table, areas, descent, culling, window, image, scratch)
