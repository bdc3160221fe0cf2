# Part of the volume that matters more, less or not at all. Give one of box, near_robot and grid.
Box box
NearRobot near_robot
WeightGrid grid
float64[<=1] weight  # [0] ignores the region; 1 if empty
int32 overlap        # 0 for the objective's
