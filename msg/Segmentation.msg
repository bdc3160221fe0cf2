# Background subtraction as a real system does it.
float64 threshold         # how far a surface must stand out from the static one, in metres
float64 threshold_growth  # adds this times the squared depth to threshold
int32 min_blob_px         # patches of foreground with fewer simulated pixels are dropped
int32 dilation_px         # simulated pixels by which the foreground then grows on every side
