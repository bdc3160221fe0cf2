"""How far from the robot the cameras say that the nearest person is. docs/verdict.md#distances defines it.

- `gauge` is the way in. It turns the cameras' views into the true, the seen and the empty distance.
- `hiding_boxes` finds where a person fits into a hull.
- `nearest_voxel` finds the suspect that is nearest to the robot.
"""
