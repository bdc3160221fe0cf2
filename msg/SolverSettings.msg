# How to search, and for how long.
string name
int32 max_evaluations
float64 max_seconds
int64 seed
