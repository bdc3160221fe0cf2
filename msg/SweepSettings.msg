# Which numbers of cameras a sweep tries, and what a placement must reach.
string camera              # the entry of cameras whose count is varied
int32[<=1] min_count
int32 max_count
int32 runs                 # searches per count
int32 overlap              # in place of the objective's
float64 min_covered_share  # target, from 0 to 1
float64 max_hull_m3        # target
string[] models            # that the varied cameras may be; empty for all that have a price
bool[<=1] whole_curve      # whether to go on after the answer; empty: only without requirements and prices
