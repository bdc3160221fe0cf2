# Every requirement, in every case. Its cameras are fixed, and cover too little to pass.
version: 1
cell: {urdf: robot.urdf.xacro, ignore_links: [glass]}
trajectories: [{file: slide.yaml, joints: [left_slide]}]
people:
  - path: [{time: 0, position: [1.6, -1, 0]}, {time: 2, position: [1.3, 1, 0]}]
time_steps: 3
volume: {min: [-2, -2, 0], max: [2, 2, 2], voxel_size: 0.2}
camera_models:
  wide: {width: 48, height: 36, horizontal_fov_deg: 90, measures_depth: true}
  stereo: {width: 48, height: 36, horizontal_fov_deg: 90, baseline: 0.1, outline: ellipse}
  chained: {calibration: chain.yaml, calibration_camera: cam1, width: 48}
cameras:
  - {name: above, model: wide, position: [0.1, 0.2, 4], look_at: [0.2, 0, 0]}
  - {name: south, model: stereo, position: [0.5, -3, 2.5], look_at: [0, 0, 0.7]}
  - {name: east, model: chained, position: [3.5, 1, 2.5], look_at: [0, 0, 0.7]}
datums:
  column: {position: [-2.2, 2.2, 0]}
  sill: {position: [3, 0.4, 0], yaw_deg: 90}
objective: {kind: separation}
analysis:
  trials: 2
  least_volume: 0.01
  horizon: 1.5
  stopping: {approach_speed: 1.6, reaction_time: 0.1, deceleration: 5, margin: 0.1}
requirements:
  min_hiding_distance: 0.5
  max_missed_reach: 0.1
  max_separation_error: 1.4
  min_covered_share: 0.99
  cameras_lost: 1
  mounting_error: true
