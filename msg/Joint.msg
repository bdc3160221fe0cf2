# What connects two links.
# Only between the two nodes: it may change from release to release.
string name
string type                  # as in URDF
string parent
string child
float64[] parent_from_joint  # a row-major 4 x 4 matrix
float64[] axis
string leader                # the joint that it mimics; empty if none
float64 multiplier
float64 offset
