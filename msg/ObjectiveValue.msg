# The objective, and what a placement scores on it.
string kind
int32 overlap
float64 value  # in cubic metres; NaN if there is no figure
