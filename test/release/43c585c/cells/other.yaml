# The keys that cannot stand beside those of full.yaml. Its cameras are fixed, and break its constraints.
version: 1
cell: {urdf: robot.urdf.xacro}
trajectories: [{file: slide.yaml, ignore_joints: [gripper]}]
time_steps: 2
volume: {min: [-2, -2, 0], max: [2, 2, 2], shape: [16, 16, 8]}
camera_models:
  wide: {width: 48, height: 36, horizontal_fov_deg: 80}
cameras:
  - {name: first, model: wide, position: [0, -2.5, 2.5], look_at: [0, 0, 0.5]}
  - {name: second, model: wide, position: [0.3, -2.5, 2.5], look_at: [1, 0, 0.5]}
constraints:
  keep_out:
    crane: {box: {min: [0.2, -3, 2], max: [1, -2, 3]}}
  min_spacing: 0.5
objective:
  kind: expected_hull
  sampling: conservative
  error_rates: [{model: wide, miss_rate: 0.01, false_alarm_rate: 0.05}]
