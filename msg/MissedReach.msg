# The moment at which a person is nearer to the robot than reported by the most.
float64 time_s
float64[3] position  # the person's nearest point
float64 true_m
float64 seen_m
string program       # if it is the worst of several programs
