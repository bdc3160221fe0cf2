# A place where cameras may go. Set the name and exactly one other field.
string name
Box box                        # may be flat along any axis
float64[<=3] point
geometry_msgs/Point[] line     # straight pieces through two or more points
geometry_msgs/Point[] polygon  # the corners of a flat polygon, in order
Surface surface
string[] one_of                # the names of other mounts
