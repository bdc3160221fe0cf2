# Connected blind space that can hide a person: its centre of mass and the box around it, in metres.
float64 volume_m3
float64[3] centre
float64[3] min
float64[3] max
