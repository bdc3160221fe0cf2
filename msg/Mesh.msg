# Triangles, as flat arrays: lists of points are slow to fill at a million faces.
# Only between the two nodes: it may change from release to release.
float64[] vertices  # x, y, z of each vertex, in metres
int32[] faces       # three vertex indices for each triangle
