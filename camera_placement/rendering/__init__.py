"""Draw depth images and silhouettes (section IV-A of the paper).

Start reading at `packed_scene.py`, which is the way in. It uses the other files for three jobs:

- Packing, once for each scene or lens: `clusters.py` for faces, `edges.py` for edges, and
  `pixel_table.py` for the rays of a distorted lens.
- Depth images (equation 5): `zbuffer.py`, which draws with `pinhole_zbuffer.py` or `table_zbuffer.py`, and leaves out
  what `far_culling.py` finds too distant to matter. `step_depths.py` draws many time steps for a depth camera.
- Background subtraction (equation 6): `silhouette.py`, which finds contours with `contours.py` and draws them with
  `contour_lines.py`.

`stereo.py` compares the depth images of a stereo camera's two imagers.
`faces.py` and `boxes.py` hold the geometry that these share, and `canvas.py` what the z-buffers draw into.

All the files use the same notation:

- `u` is a column and `v` a row, in pixels. Pixel centres lie at whole numbers.
- `z` is the depth along the optical axis, in metres.
- `w` is the inverse depth 1 / z. Images hold it because it is linear across a face, and 0 where there is nothing.
- A *projection* is an affine map from a point to (u z, v z, z). For a distorted lens it leads to the optical frame
  instead, so that dividing by z gives the ray (x, y, 1), and a `PixelTable` says which rays each pixel has.
- `areas` is true for conservative sampling, in which a pixel stands for its whole area and not only for its centre.
"""
