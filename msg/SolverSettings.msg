# How to search, and for how long.
# Only between the two nodes: it may change from release to release.
string name
int32 max_evaluations
float64 max_seconds
int64 seed
