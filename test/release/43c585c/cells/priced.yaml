# A sweep for the cheapest mix of two models that meets the requirements.
version: 1
cell: {urdf: robot.urdf.xacro}
trajectories: [{file: slide.yaml, joints: [left_slide]}]
time_steps: 2
volume: {min: [-2, -2, 0], max: [2, 2, 2], voxel_size: 0.25}
camera_models:
  wide: {width: 48, height: 36, horizontal_fov_deg: 90, price: 300}
  narrow: {width: 48, height: 36, horizontal_fov_deg: 20, price: 120.5}
mounts:
  ceiling: {box: {min: [-2, -2, 3.5], max: [2, 2, 3.5]}}
cameras:
  - {name: top, count: 1, model: wide, mount: ceiling, look_at: [0, 0, 0.5]}
solver: {name: random, max_evaluations: 3}
analysis: {trials: 1}
requirements: {min_covered_share: 0.4}
sweep: {max_count: 2, runs: 1, models: [wide, narrow], whole_curve: true}
