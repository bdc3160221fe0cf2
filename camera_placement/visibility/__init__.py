"""Colour the voxels from the cameras' images, and combine their views (sections IV-B to IV-D of the paper).

The files, in the order in which to read them:

- `view` defines the bits in which one camera's result is kept.
- `renderer` is the way in. It shares the cameras out between threads, and `view_pipeline` makes the view of each.
- `subtraction` finds the foreground. `segmenting` cleans it up as a real sensor does, and `fronts` keeps the depths
  that a depth camera measures there.
- `colouring` judges each voxel by its centre (equations 7 and 8). `whole_voxels` and `voxel_rectangles` judge it by
  all of its volume instead, with `level_surfaces` for those on floors and tables. `voxel_rows` has what the two ways
  share.
- `overlap` combines the views of several cameras (equations 9 and 11).
- `weighing` adds up the weights of voxels, for the objective in `scoring/`.
"""
