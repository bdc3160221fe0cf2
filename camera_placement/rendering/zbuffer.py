"""Draw depth images with a z-buffer (equation 5 of the paper).

Each pixel p gets the nearest point y of all the faces that project to it:

    i(p) = min { d(y, a) : P_a(y) = p }

Here the distance d from the camera a is the depth z. An image holds w = 1 / z, so the minimum becomes a maximum.

Both sides of a face block the view, and there is no near plane, since a solver would find and use either gap. With
`areas`, a pixel gets a depth no greater than that of any point of a face within its borders, however thin the face is.

`pinhole_zbuffer.py` and `table_zbuffer.py` do the drawing, for a pinhole and for a distorted lens.
"""

from camera_placement.rendering import faces, pinhole_zbuffer, table_zbuffer
from camera_placement.rendering.canvas import Canvas
from camera_placement.rendering.clusters import Clusters, Indices
from camera_placement.rendering.faces import Matrix, Rows, Window
from camera_placement.rendering.pixel_table import PixelTable
from camera_placement.runtime.kernel import clear, inline, kernel

SCRATCH_SIZE = max(pinhole_zbuffer.SCRATCH_SIZE, table_zbuffer.SCRATCH_SIZE)


@kernel
def draw_depth(
    clusters: Clusters,
    meshes: Indices,
    world_from_meshes: Matrix,
    table: PixelTable | None,
    blank: bool,
    canvas: Canvas,
) -> None:
    """Draw parts of a scene into an image.

    Args:
        clusters: The packed meshes.
        meshes: The index of each part's mesh, of shape (parts,).
        world_from_meshes: Each part's pose, of shape (parts, 4, 4).
        table: The rays of a distorted lens, or None for a pinhole.
        blank: Whether to clear the image first.
        canvas: The image, and how to draw into it.
    """
    clear(canvas.scratch)  # Stray denormal numbers in unused lanes would be slow.
    if blank:
        clear(canvas.image)

    height, width = canvas.image.shape
    whole_image = (0, width - 1, 0, height - 1)
    for part in range(len(meshes)):
        projection = faces.composed(canvas.world_projection, world_from_meshes[part])
        draw_mesh(clusters, meshes[part], projection, table, whole_image, canvas)


@inline
def draw_mesh(
    clusters: Clusters, mesh: int, projection: Rows, table: PixelTable | None, window: Window, canvas: Canvas
) -> None:
    """Draw with the z-buffer that suits the lens. The choice is made at compile time, by the type of `table`."""
    if table is None:
        pinhole_zbuffer.draw_mesh(clusters, mesh, projection, window, canvas)
    else:
        table_zbuffer.draw_mesh(clusters, mesh, projection, table, window, canvas)
