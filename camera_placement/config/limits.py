"""The largest inputs that are accepted."""

MAX_VOXELS = 200_000_000
MAX_TIME_STEPS = 1024
MAX_CAMERAS = 64
MAX_IMAGE_SIDE_PX = 4096
