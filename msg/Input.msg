# A file that a cell was read from.
string name    # its path from the folder of the cell file
string sha256
