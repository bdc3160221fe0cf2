# One rigid use of a mesh.
# Only between the two nodes: it may change from release to release.
string name                # its link, or its person
string role                # structure (static), robot, object or person
uint32 mesh                # an index into the scene's meshes
float64[] world_from_mesh  # a row-major 4 x 4 matrix for each time step; one for structure
float64[<=4] rgba          # empty if the URDF gives no colour
string inside              # solid, air or auto
bool see_through           # cameras see through it
bool[] present             # whether it is there at each time step; empty if always
