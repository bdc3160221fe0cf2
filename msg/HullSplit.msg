# What the mean hull is made of.
float64 structure_m3
float64 moving_m3  # robots and people
float64 blind_m3   # free space that too few cameras can ever see
float64 excess_m3  # free space that robots and people hide
