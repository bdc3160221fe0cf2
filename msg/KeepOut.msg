# A zone where no camera may be.
string name
Box box  # its faces included
