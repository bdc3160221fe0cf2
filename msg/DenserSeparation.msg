# The figures of Separation at the cell's own time steps and the denser ones together.
int32 time_steps
float64 error_m
float64 missed_reach_m
float64 nearest_hiding_m
float64 hiding_m3  # the largest volume of the hiding places at any of them
