# The sections of a cell file that name no files. Fields that are empty or 0 count as left out.
# Only between the two nodes: it may change from release to release.
Volume volume
Mount[] mounts
CameraRequest[] cameras
Datum[] datums
Constraints constraints
Objective objective
SolverSettings solver
AnalysisSettings analysis
Requirements requirements
SweepSettings sweep
