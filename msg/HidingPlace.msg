# Connected space that can hide a person at some time, with nobody in the cell. Metres and seconds.
float64 volume_m3       # its largest at any one time
float64[3] centre
float64[3] min          # the box around all that it ever takes in
float64[3] max
float64 first_s
float64 last_s
float64 share_of_steps  # at how many of the steps it exists, from 0 to 1
float64 distance_m      # how near to the robot it comes; NaN without a moving robot
float64 nearest_at_s
string program          # in a list that holds those of several programs
