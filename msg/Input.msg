# A file that a cell was read from.
# Only between the two nodes: it may change from release to release.
string name    # its path from the folder of the cell file
string sha256
