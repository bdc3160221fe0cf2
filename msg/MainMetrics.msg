# The two main metrics.
float64 covered_m3
float64 hull_m3
