"""Turn the cameras' views into figures: the objective, the distances to the robot and the requirements."""
