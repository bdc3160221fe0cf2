joint_names: [left_slide, gripper]
points:
  - {time_from_start: 0, positions: [-0.5, 0]}
  - {time_from_start: 2, positions: [0.4, 1]}
