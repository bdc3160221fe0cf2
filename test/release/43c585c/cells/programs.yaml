# Two programs of a mobile arm, among every kind of surroundings.
version: 1
cell:
  urdf: mobile.urdf.xacro
  see_through: [fence]
  hollow: [booth]
  solid: [column]
  meshes:
    - {name: fence, size: [0, 3, 1.8], position: [1.9, 0, 0.9]}
    - {name: booth, size: [0.7, 0.7, 1.5], position: [-1.5, 1.5, 0.75]}
    - {name: column, radius: 0.2, length: 2, position: [1.5, 1.5, 1]}
    - {file: scan.ply, resolution: 0.1, position: [-1.6, -1.6, 0.6]}
    - name: gate
      size: [0.8, 0.04, 1.6]
      origin: [-0.4, 0, -0.8]
      path: [{time: 0, position: [0, 1.8, 0]}, {time: 2, position: [0, 1.8, 0], yaw_deg: -60}]
      hazard: true
programs:
  driving:
    trajectories: [{file: drive.mcap, tf_frames: {world: map}}]
    people: [{zone: {min: [0.8, -1.6], max: [1.4, -1]}}]
    time_steps: 2
  picking:
    trajectories: [{file: controller.csv, angle_unit: deg, j23_factor: 1}]
    people: [{path: [{time: 0, position: [-1.2, 0, 0]}]}]
    meshes:
      - {name: carton, size: [0.3, 0.3, 0.3], position: [0.9, 0, 1], carried: [{link: forearm, window: [0, 1.5]}]}
time_steps: 3
volume: {min: [-2, -2, 0], max: [2, 2, 2], voxel_size: 0.25}
camera_models:
  wide: {width: 48, height: 36, horizontal_fov_deg: 90}
mounts:
  ceiling: {box: {min: [-2, -2, 3.5], max: [2, 2, 3.5]}}
cameras:
  - {name: top, count: 2, model: wide, mount: ceiling, look_at: [0, 0, 0.5]}
objective:
  kind: combined
  terms: [{kind: hull}, {kind: separation, weight: 5}]
solver: {name: random, max_evaluations: 3}
analysis: {trials: 1}
requirements: {min_hiding_distance: 0.3, min_covered_share: 0.2}
