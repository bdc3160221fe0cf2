# Weights in equal cells that fill a box.
float64[<=3] min
float64[<=3] max
int32[<=3] shape
float64[] values  # z runs fastest, then y
