# A part of a trajectory, placed on the cell's clock.
# Only between the two nodes: it may change from release to release.
string[] joint_names
float64[] times          # of the waypoints, in seconds on the trajectory's own clock
float64[] positions      # a row for each waypoint, in radians or metres
float64[] velocities     # likewise, per second; NaN where not given, and empty if none is
float64[] accelerations  # likewise, per second squared
float64 start            # where the part begins, on that clock
float64 end
float64 delay            # when it begins to play, on the cell's clock
