# A body that is really hidden: every point within radius_m of the line between its two ends. Metres and seconds.
float64 time_s               # when it is hidden; NaN if the robots take random poses and nothing has a clock
geometry_msgs/Point[2] ends  # of its axis
float64 radius_m             # it may be up to 4 cm thinner and shorter than the stated body
float64 distance_m           # from the robots, through the air
geometry_msgs/Point robot    # the robots' nearest point to it
string[] joint_names         # of the joints that move
float64[] joint_positions    # in that order, in radians or metres
PlacedCamera[] cameras       # those that work, where they are when it is hidden
string fault                 # the lost camera or the mounting error that it needs; empty if it needs none
string program               # if it is the nearest of several programs
