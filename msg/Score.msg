# A placement with its figures.
string frame_id  # the frame of the poses
PlacedCamera[] cameras
ObjectiveValue objective
Metrics metrics
Analysis[<=1] analysis
Verdict[<=1] verdict  # empty without requirements, or without an analysis
ProgramScore[] programs  # empty unless the cell has `programs`; each figure above is then the worst of theirs
