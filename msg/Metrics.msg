# A placement's volumes, at the objective's overlap. NaN where there is no figure.
float64 volume_m3
float64 covered_m3          # detectable by enough cameras
float64 hull_m3             # seen free by too few: the mean over the time steps
float64[] hull_m3_by_step
