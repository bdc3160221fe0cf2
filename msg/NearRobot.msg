# The space near the robot's swept volume: a distance, or approach_speed * (both times) + intrusion.
# Metres and seconds.
float64[<=1] distance
float64[<=1] reaction_time
float64[<=1] stopping_time
float64[<=1] approach_speed  # 1.6 m/s if empty
float64[<=1] intrusion       # 0.85 m if empty
