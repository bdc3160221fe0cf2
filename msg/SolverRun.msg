# How a search went.
string name
int64 seed
float64 evaluations
float64 seconds
string stopped_by  # max_evaluations, max_seconds, converged or cancelled
