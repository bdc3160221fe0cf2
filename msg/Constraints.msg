# What every camera must meet, in metres from its position. In a goal, [] keeps the cell file's and [0] lifts it.
KeepOut[] keep_out                # in a goal, added to the cell file's; one of the same name is replaced
float64[<=1] min_spacing          # between two cameras
float64[<=1] structure_clearance  # from anything static
float64[<=1] robot_clearance      # from the space that moving links sweep
