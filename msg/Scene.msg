# Everything that can block a camera's view, sampled into time steps.
# Only between the two nodes: it may change from release to release.
string frame          # the URDF's root link
float64[] times       # of the steps, in seconds
Mesh[] meshes
Part[] parts
string[] articulated  # the names of the parts on a movable joint, even if it is not moved
float64[] robot_speeds  # of the robots' fastest point at each step, in m/s; empty if they follow no program
string[] programs     # the program of each step; empty if the cell has no alternatives
JointValues[] moving_joints  # their positions at each step
Motion[] motions      # one for each program; empty if only the steps are known
