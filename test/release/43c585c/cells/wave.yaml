joint_names: [shoulder]
points:
  - {time_from_start: 0, positions: [0], velocities: [0]}
  - {time_from_start: 2, positions: [1], velocities: [0]}
