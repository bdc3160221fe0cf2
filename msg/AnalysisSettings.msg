# What the analysis of a result assumes.
float64 position_error
float64 angle_error_deg
int32 trials
float64[<=3] hiding_size  # the box that stands for a hidden person
