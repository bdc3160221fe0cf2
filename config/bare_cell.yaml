# What scene_node loads when it is given a URDF and no cell file. Goals then bring the volume and the cameras.
version: 1
