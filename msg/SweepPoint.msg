# The best run at one number of cameras.
int32 count            # of the entry that is varied
int32 total_cameras    # with those of the other entries
int64 seed
float64 value          # of the objective
float64 covered_share  # of the weighted free space, from 0 to 1
float64 covered_m3
float64 hull_m3
bool meets_target
PlacedCamera[] cameras
