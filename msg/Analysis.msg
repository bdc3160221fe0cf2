# What someone who signs off a cell asks about a placement.
float64 covered_share         # of the weighted free space, from 0 to 1
HullSplit hull_split
BlindPocket[] blind_pockets
LostCamera[] camera_lost      # one for each camera
MountingError mounting_error
MainMetrics conservative      # with a voxel counted as seen only if all of it is
DenserSteps denser_steps
Separation separation         # how near to the robot a person can be unseen, in samples
string[] warnings             # what must not be overlooked, such as a hiding place
Proof[<=1] proof              # the bound on the nearest hiding place; empty without a moving robot
