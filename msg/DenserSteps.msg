# The hull at more time steps than the solver saw.
int32 time_steps
float64 hull_m3
float64 worst_hull_m3
