# A camera and where it is.
string name
string model
geometry_msgs/Pose pose  # of <name>_link (x forward, y left, z up) in the URDF's root link
