# A robot takes cartons off a conveyor, and stacks them on the left or on the right. Only the robot is in the URDF.
version: 1

cell:
  urdf: robot.urdf
  meshes:
    - {name: floor, size: [7, 6, 0.1], position: [0.5, 0, -0.05]}
    - {name: conveyor, size: [3, 0.6, 0.1], position: [2.3, 0, 0.75]}
    - {name: conveyor, radius: 0.05, length: 0.7, position: [1.0, 0, 0.35]}  # Its legs share its name.
    - {name: conveyor, radius: 0.05, length: 0.7, position: [3.6, 0, 0.35]}
    - {name: cabinet, size: [0.6, 0.8, 1.8], position: [-2.3, 1.9, 0.9]}
    - {name: fence, size: [0.04, 4, 2.4], position: [-1.6, 0, 1.2]}
    - {name: beam, size: [0.1, 5.6, 0.1], position: [2.2, 0, 3]}
  see_through: [fence]  # It is wire mesh.

programs:
  left:
    trajectories: [{file: to_the_left.csv}]
    meshes:
      - {name: pallet, size: [1.2, 0.8, 0.15], position: [0, 1.2, 0.075]}
      - name: carton
        size: [0.4, 0.3, 0.3]
        path: [{time: 0, position: [3.5, 0, 0.95]}, {time: 3, position: [1.1, 0, 0.95]}]
        carried: [{link: gripper, window: [4, 9]}]
    people:
      - path: [{time: 0, position: [2.5, 2.3, 0], yaw_deg: 180}, {time: 11, position: [-0.5, 2.2, 0], yaw_deg: 180}]
  right:
    trajectories: [{file: to_the_right.csv}]
    meshes:
      - {name: pallet, size: [1.2, 0.8, 0.15], position: [0, -1.2, 0.075]}
      - name: crate
        size: [0.6, 0.4, 0.3]
        path: [{time: 0, position: [3.5, 0, 0.95]}, {time: 3, position: [1.1, 0, 0.95]}]
        carried: [{link: gripper, window: [4, 9]}]
    people:
      - zone: {min: [-1.2, -2.5], max: [3, -2], postures: [standing, crouching]}

time_steps: 12  # of each program
volume: {min: [-1.6, -2.8, 0], max: [3.2, 2.8, 2], voxel_size: 0.08}

camera_models:
  wide: {width: 240, height: 180, horizontal_fov_deg: 87, range: [0.3, 8]}
mounts:
  fence: {surface: {link: fence, within: {min: [-2, -2, 2], max: [-1, 2, 2.6]}}}
  beam: {surface: {link: beam}}
cameras:
  - {name: fence, count: 2, model: wide, mount: fence}
  - {name: beam, count: 2, model: wide, mount: beam}
constraints: {structure_clearance: 0.04, robot_clearance: 0.2}

objective: {kind: hull, overlap: 1}
requirements: {min_covered_share: 0.9, max_missed_reach: 0.1}
solver: {max_evaluations: 60, seed: 0}
