"""Colour the voxels from the cameras' images, and score the result (sections IV-B to IV-D of the paper).

The files, in the order in which to read them:

- `simulator` is the way in. It scores a placement, and gives its covered space and its visual hull.
- `view` defines the bits in which one camera's result is kept.
- `renderer` shares the cameras out between threads, and `view_pipeline` makes the view of each.
- `subtraction` finds the foreground. `segmenting` cleans it up as a real sensor does, and `fronts` keeps the depths
  that a depth camera measures there.
- `colouring` judges each voxel by its centre (equations 7 and 8). `whole_voxels` and `voxel_rectangles` judge it by
  all of its volume instead, with `level_surfaces` for those on floors and tables. `voxel_rows` has what the two ways
  share.
- `overlap` combines the views of several cameras (equations 9 and 11).
- `objective` turns them into one number (equation 10), with `importance` and `weighing` for weighted voxels.
- `memory` refuses a run that would not fit.
"""
