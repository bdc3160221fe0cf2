# The best run at one number and mix of cameras.
int32 count            # of the entry that is varied
int32 total_cameras    # with those of the other entries
int64 seed
float64 value          # of the objective
float64 covered_share  # of the weighted free space, from 0 to 1
float64 covered_m3
float64 hull_m3
bool meets_target
PlacedCamera[] cameras
string[] models        # of the varied cameras
int32[] model_counts   # how many there are of each
float64[<=1] price     # of all cameras that have one; empty in a sweep without prices
