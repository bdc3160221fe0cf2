# A placement's figures in one of the cell's alternative programs.
string name
ObjectiveValue objective
Metrics metrics
Analysis[<=1] analysis
Verdict[<=1] verdict
