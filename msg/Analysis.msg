# What someone who signs off a cell asks about a placement.
float64 covered_share  # of the weighted free space
HullSplit hull_split
BlindPocket[] blind_pockets
LostCamera[] camera_lost
MountingError mounting_error
Volumes conservative   # with a voxel counted as seen only if all of it is
DenserSteps denser_steps
