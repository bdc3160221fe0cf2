# The metrics with every camera off its pose, over some trials.
float64 position_error
float64 angle_error_deg
int32 trials
Volumes mean
Volumes worst
