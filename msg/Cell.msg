# What scene_node hands to optimizer_node: a cell with every file read.
string error    # why the cell could not be loaded; the other fields are then empty
string[] notes  # what the readers assumed or found odd
Scene scene
CameraModel[] camera_models
Setup setup
