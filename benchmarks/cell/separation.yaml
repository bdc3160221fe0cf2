# free.yaml, placed for the truest distance between the person and the robot.
version: 1
cell: {urdf: cell.urdf.xacro}
trajectories: [{file: ../../config/demo_pick_and_place.yaml}]
people:
  - mesh: person.ply
    path:
      - {time: 0, position: [-1.5, 1.5, 0], yaw_deg: -90}
      - {time: 3, position: [-1.6, -1.4, 0], yaw_deg: -60}
      - {time: 6, position: [1.6, -1.6, 0], yaw_deg: 30}
      - {time: 9, position: [1.9, 1.4, 0], yaw_deg: 120}
      - {time: 12, position: [-0.5, 1.6, 0], yaw_deg: 180}
time_steps: 16
volume: {min: [-3, -3.375, 0], max: [3, 3.375, 2], voxel_size: 0.05}
camera_models:
  wide: {width: 320, height: 240, horizontal_fov_deg: 87}
mounts:
  ceiling: {box: {min: [-2.9, -3.3, 2.9], max: [2.9, 3.3, 2.9]}}
cameras:
  - {name: camera, count: 5, model: wide, mount: ceiling}
objective: {kind: separation, overlap: 1}
solver: {max_evaluations: 300, seed: 0}
