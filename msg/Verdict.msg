# Whether a placement meets the requirements. It is a planning aid, and certifies nothing.
bool passed
Check[] checks
string[] assumptions  # what the proof of min_hiding_distance takes for granted
