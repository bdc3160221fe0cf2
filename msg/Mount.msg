# A place where cameras may go.
string name
Box box  # may be flat along any axis
