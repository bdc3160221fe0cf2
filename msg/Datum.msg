# A point that can be found in the real cell, for the mounting sheet to measure from.
string name
float64[3] position
float64 yaw_deg  # the heading of its own x axis, from the cell's +x
