# Some positions of one joint.
# Only between the two nodes: it may change from release to release.
string name
float64[] values  # in radians or metres
