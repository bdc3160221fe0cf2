# The space to be watched, in metres. Give voxel_size or shape.
float64[<=3] min
float64[<=3] max
float64 voxel_size
int32[<=3] shape  # voxels along x, y and z
