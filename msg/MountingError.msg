# The metrics with every camera off its pose, over some trials.
float64 position_error  # in metres
float64 angle_error_deg
int32 trials
MainMetrics mean
MainMetrics worst
