# A smaller job than free.yaml, in which the moving meshes count for more: 221,200 voxels, four cameras and two people.
version: 1
cell: {urdf: cell.urdf.xacro}
trajectories: [{file: ../../config/demo_pick_and_place.yaml}]
people:
  - mesh: person.ply
    path:
      - {time: 0, position: [-1.5, 1.5, 0], yaw_deg: -90}
      - {time: 6, position: [-1.6, -1.4, 0], yaw_deg: -60}
      - {time: 12, position: [1.4, -1.6, 0], yaw_deg: 30}
  - mesh: person.ply
    path:
      - {time: 0, position: [1.5, -1.2, 0], yaw_deg: 90}
      - {time: 6, position: [1.5, 1.4, 0], yaw_deg: 120}
      - {time: 12, position: [-0.5, 1.6, 0], yaw_deg: 180}
time_steps: 16
volume: {min: [-1.75, -1.975, 0], max: [1.75, 1.975, 2], voxel_size: 0.05}
camera_models:
  wide: {width: 257, height: 191, horizontal_fov_deg: 87}
mounts:
  ceiling: {box: {min: [-2.9, -3.3, 2.9], max: [2.9, 3.3, 2.9]}}
cameras:
  - {name: camera, count: 4, model: wide, mount: ceiling}
objective: {kind: hull, overlap: 1}
solver: {max_evaluations: 300, seed: 0}
