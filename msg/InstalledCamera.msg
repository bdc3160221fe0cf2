# One camera as its depth frames show it. If it is not located, it has no pose, and its figures are NaN.
string name
string model
bool located
string message                  # how to move it to the planned pose, or why it was not located
geometry_msgs/Pose[<=1] pose    # of <name>_link, as it was found
int32 frames
string[] frames_left_out        # those in which the robot is not where their joints put it
float64 moved_m                 # from the planned pose
float64 turned_deg
float64 position_uncertainty_m  # at about 95 %
float64 angle_uncertainty_deg
float64 median_error_m          # between measured and simulated depth
float64 agreeing_share
float64 holes_share             # of the model's pixels, those without a reading
float64 unmodelled_share        # of the readings, those of something that the model lacks
