# The plan for frames.yaml. It passes.
version: 1
cell: {urdf: robot.urdf.xacro, ignore_links: [glass]}
random_poses: {joints: [left_slide, left_turn], limits: {left_slide: [-0.6, 0.6]}}
time_steps: 2
volume: {min: [-2, -2, 0], max: [2, 2, 2], voxel_size: 0.25}
camera_models:
  depth: {calibration: frames/lens.yaml, width: 64}
cameras:
  - {name: top, model: depth, position: [1.7, -1.3, 2], look_at: [0, 0, 0.6]}
analysis: {trials: 1}
requirements: {min_covered_share: 0.1}
