# One camera, or several alike. The solver chooses whatever is left empty.
string name
int32 count             # makes <name>_1 to <name>_<count>; 0 for one camera called <name>
string model            # the name of a camera model
string mount            # the name of a mount; or give position
float64[<=3] position
float64[<=3] look_at    # aim at this point, with no roll
float64[<=1] pan_deg    # about z, from +x
float64[<=1] tilt_deg   # positive looks down
float64 roll_deg
float64[<=2] pan_limits_deg   # the lowest and the highest
float64[<=2] tilt_limits_deg
float64[<=2] roll_limits_deg  # the roll is then free too
geometry_msgs/Pose[<=1] pose  # a fixed pose of <name>_link, in place of all from mount to roll_limits_deg
