# The places just outside a link that does not move.
string link
float64 offset  # from the surface, in metres; 0 for the default
Box within      # only the places in this box; may be left empty
