# One requirement, judged in the worst of the cases that it must hold in.
string name            # its key in the cell file
float64 limit
float64 value          # NaN if the cell cannot show it; the check then fails
bool passed
string worst_case      # which camera was lost, or which mounting error was tried; empty for "as planned"
float64 time_s         # when the figure is at its worst; NaN if it has no time
float64[<=3] position  # where; empty if it has no place
string message         # all this in a sentence
string[] advice        # what would help, if it failed
bool proved            # whether the value is a bound; if not, it is only the worst that was tried
Witness[<=1] witness   # for min_hiding_distance: a body that is hidden in the worst case, if one is within the horizon
