# The figures of Separation without one camera.
string name
float64 error_m
float64 missed_reach_m
float64 nearest_hiding_m
float64 hiding_m3  # the largest volume of the hiding places at any step
DenserSeparation denser_steps  # the same at the denser steps too, which the verdict goes by
