# What places the robots and objects of one program at any time.
# Only between the two nodes: it may change from release to release.
Joint[] joints
JointValues[] held      # the one position of each joint that nothing moves
JointValues[] drawn     # the lowest and highest position of each joint that takes random poses
string[] moving_joints  # those that move in this program or in another
Playback[] playbacks
Mover[] movers
