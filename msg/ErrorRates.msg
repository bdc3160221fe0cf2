# How often a camera's segmentation is wrong about a voxel.
string model  # empty for all camera models that have no entry of their own
float64 miss_rate
float64 false_alarm_rate
