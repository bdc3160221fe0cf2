# How near to the robots a body can be hidden from the cameras as planned, at any instant. Metres.
float64 nearest_hiding_m    # no body can be hidden nearer than this; it ends at the horizon
Witness[<=1] witness        # the nearest hidden body that was found; empty if there is none within the horizon
bool proved                 # whether the bound holds at every instant, and reaches the horizon or is near its witness
string why_not_proved       # empty if it is proved
float64 hidden_thickness_m  # no body of the same length that is thicker than this can hide within within_m
float64 within_m            # the cell's min_hiding_distance, or 1 m if it has none
string[] assumptions        # what the claim takes for granted
