# A part that rides on one link after another.
# Only between the two nodes: it may change from release to release.
Part part         # with a pose for each ride, in the frame of its link
string[] links    # of the rides
float64[] starts  # of the rides, in seconds
