"""Save what one camera sees, and a level slice through the hull, as pictures."""

import numpy as np
from PIL import Image

from camera_placement import api

STEP = 5  # The bundled cell has the time steps 0 to 15.
SLICE_HEIGHT_M = 1.1

cell = api.load_cell(api.bundled_cell_file())
cameras = api.optimize(cell, solver="manual", analysis=False).cameras
simulator = api.Simulator(cell)

# One camera's images are indexed [row, column]. The depth is infinite where the camera sees nothing.
seen = simulator.observe(cameras[0], step=STEP)
nearness = 1 - np.clip(seen.depth_m / cell.lens(cameras[0].model).far_m, 0, 1)
Image.fromarray((255 * nearness).astype(np.uint8)).save("depth.png")  # Near is bright.
Image.fromarray(seen.foreground).save("foreground.png")  # The robot and the person are white.

# The same camera gives each voxel one of four colours, which docs/method.md#definitions explains.
for colour in api.VoxelColour:
    print(f"{colour.name.lower():<10} {(seen.colours == colour).mean():6.1%} of the voxels")

# All cameras together give the hull: one boolean for each voxel, indexed [x, y, z].
hull = simulator.reconstruct(cameras).hull(step=STEP)
print(f"Hull at step {STEP}: {hull.sum() * cell.grid.voxel_m3:.2f} m3")

layer = int((SLICE_HEIGHT_M - cell.grid.min_m[2]) / cell.grid.voxel_size_m[2])
from_above = np.rot90(hull[:, :, layer])  # x to the right, and y up
Image.fromarray(from_above.repeat(5, axis=0).repeat(5, axis=1)).save("hull.png")  # The hull is white.
print("Wrote depth.png, foreground.png and hull.png.")
