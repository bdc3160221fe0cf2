# The sections of a cell file that name no files. Fields that are empty or 0 count as left out.
Volume volume
Mount[] mounts
CameraRequest[] cameras
Constraints constraints
Objective objective
SolverSettings solver
AnalysisSettings analysis
SweepSettings sweep
