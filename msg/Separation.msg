# How near to the robot a person can be unseen, at the cell's own time steps. Distances are in metres from the robots'
# surface, and end at the horizon. Without a moving robot they are NaN, and their lists are empty.
float64 error_m                      # the mean of |seen - true|
float64 missed_reach_m               # the largest of seen - true, and at least 0
float64 nearest_hiding_m             # the least of empty_m_by_step
string no_distance_reason            # why there are no distances, if there are none
float64 horizon_m
float64[] true_m_by_step             # to the nearest person
float64[] seen_m_by_step             # to the nearest suspect: what a monitor would report
float64[] empty_m_by_step            # to the nearest hiding place, with nobody in the cell
float64[] hiding_m3_by_step          # the volume of those hiding places
SuspectLine[] suspect_lines
HidingPlace[] hiding_places          # at the denser steps too, the nearest first
MissedReach[<=1] worst_missed_reach  # at the denser steps too
DenserSeparation denser_steps
SeparationWithout[] camera_lost      # one for each camera
SpeedShares[<=1] speed_shares        # needs analysis.stopping
float64 unseen_reach_m               # the most that anybody's arm was found to get nearer than reported
MissedReach[<=1] worst_unseen_reach  # when that is, and where the hand is
