# A constraint that a camera breaks.
string camera
string constraint  # its key in the cell file
string message
