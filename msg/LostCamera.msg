# The metrics without one camera.
string name
float64 covered_m3
float64 hull_m3
