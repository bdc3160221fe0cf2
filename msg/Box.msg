# A box along the axes of the URDF's root link, in metres.
float64[<=3] min
float64[<=3] max
