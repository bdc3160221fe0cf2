# What scene_node hands to optimizer_node: a cell with every file read.
# Only between the two nodes: it may change from release to release.
string id        # a digest of the other fields
string error     # why the cell could not be loaded; the fields below are then empty
string[] notes   # what the readers assumed or found odd
string[] logged  # the notes and warnings that scene_node has logged, so that optimizer_node does not repeat them
string[] links   # all of the URDF's, so that no camera's frame takes the name of one
Input[] inputs   # the files that were read
Scene scene
Scene[<=1] denser_motion  # the dynamic parts alone, at more time steps
CameraModel[] camera_models
Setup setup
