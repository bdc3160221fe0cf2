# As many keys as can stand together. The rest are in the other cells.
version: 1
cell:
  urdf: robot.urdf.xacro
  xacro_args: {post_height: "2.4"}
  package_paths: [packages]
  geometry: collision
  joint_positions: {hinge: 0.4}
  link_geometry: {post: collision}
  ignore_links: [glass]
  gltf_up: y
  meshes:
    - file: package://parts/block.obj
      name: cabinet
      unit: mm
      link: world
      position: [-1.5, -1.5, 0]
      rpy_deg: [0, 0, 30]
trajectories:
  - file: log.csv
    joints: [slide, turn]
    columns: [A, B]
    prefix: left_
    window: [0.5, 3]
    delay: 0.25
    angle_unit: deg
    length_unit: mm
    wrapped: true
    time_column: clock
    time_unit: ms
  - {file: wrist.mcap, topic: /wrist/joint_states, ignore_joints: [gripper]}
random_poses: {joints: [twist], limits: {twist: [-1, 1]}, seed: 2}
people:
  - height: 1.7
    posture: walking
    path:
      - {time: 0, position: [1.4, -1, 0], yaw_deg: 90}
      - {time: 2, position: [1.4, 1, 0], yaw_deg: 120, posture: reaching}
  - zone: {min: [-0.5, -1.6], max: [0.5, -1.2], floor_z: 0.01, clearance: 0.1, postures: [standing, crouching], seed: 3}
  - mesh: package://parts/block.obj
    unit: mm
    path: [{time: 0, position: [0.3, 1.5, 0]}]
  - urdf: human.urdf.xacro
    xacro_args: {width: "0.5"}
    joint_positions: {neck: 0.3}
    trajectories: [{file: wave.yaml}]
    path: [{time: 0, position: [-1.5, 0, 0]}]
time_steps: 3
step_spacing: motion
volume: {min: [-2, -2, 0], max: [2, 2, 2], voxel_size: 0.2}
camera_models:
  wide: {width: 48, height: 36, horizontal_fov_deg: 80, range: [0.3, 8]}
  lab: {calibration: lens.yaml, width: 48}
  stereo:
    preset: orbbec_gemini_2
    width: 48
    segmentation: {threshold: 0.02, threshold_growth: 0.005, min_blob_px: 2, dilation_px: 1}
    measures_depth: true
    smallest_object: 0.4
mounts:
  ceiling: {box: {min: [-2, -2, 2.8], max: [2, 2, 2.8]}}
  hook: {point: [2, 2, 2.5]}
  rail: {line: [[-2, -2.2, 2.5], [2, -2.2, 2.5]]}
  wall: {polygon: [[2.6, -1, 2], [2.6, 1, 2], [2.6, 1, 2.6], [2.6, -1, 2.6]]}
  post: {surface: {link: post, offset: 0.1, within: {min: [-2.5, 1.9, 1.8], max: [-1.9, 2.5, 2.4]}}}
  side: {one_of: [hook, rail, wall]}
cameras:
  - {name: top, count: 2, model: wide, mount: ceiling, tilt_limits_deg: [30, 90], roll_limits_deg: [-10, 10]}
  - {name: aimed, model: lab, mount: side, look_at: [0, 0, 1]}
  - {name: corner, model: wide, mount: post, pan_limits_deg: [-80, -10]}
  - {name: door, model: stereo, position: [-2.6, -0.5, 2.3], pan_deg: 5, tilt_deg: 35, roll_deg: 3}
constraints:
  keep_out:
    crane: {box: {min: [-0.3, -0.3, 2.4], max: [0.3, 0.3, 3]}}
  min_spacing: 0.3
  structure_clearance: 0.05
  robot_clearance: 0.3
objective:
  kind: combined
  overlap: 2
  sampling: centre
  over_time: worst
  terms:
    - {kind: hull, weight: 2}
    - {kind: coverage, overlap: 1, weight: 0.5}
  weight_elsewhere: 0.5
  regions:
    - grid: {min: [-2, -2, 0], max: [0, 0, 2], shape: [2, 1, 1], values: [1, 2]}
    - grid: {min: [0, -2, 0], max: [2, 0, 2], file: weights.npy}
    - {near_robot: {reaction_time: 0.1, stopping_time: 0.2, approach_speed: 1.2, intrusion: 0.2}, weight: 2}
    - {near_robot: {distance: 0.2}, weight: 3}
    - {box: {min: [1, 1, 0], max: [2, 2, 2]}, weight: 1.5, overlap: 1}
solver: {name: random, max_evaluations: 4, max_seconds: 600, seed: 1}
analysis: {position_error: 0.03, angle_error_deg: 2, trials: 2, hiding_size: [0.2, 0.2, 0.6]}
sweep: {camera: top, min_count: 1, max_count: 2, runs: 2, overlap: 1, min_covered_share: 0.5, max_hull_m3: 30}
