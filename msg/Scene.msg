# Everything that can block a camera's view, sampled into time steps.
string frame     # the URDF's root link
float64[] times  # of the steps, in seconds
Mesh[] meshes
Part[] parts
