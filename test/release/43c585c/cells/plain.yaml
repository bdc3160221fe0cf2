# As few keys as a search needs, so that its result depends on the defaults.
version: 1
cell: {urdf: robot.urdf.xacro}
trajectories: [{file: slide.yaml, joints: [left_slide]}]
people:
  - path: [{time: 0, position: [1.4, -1, 0]}, {time: 2, position: [1.4, 1, 0]}]
volume: {min: [-2, -2, 0], max: [2, 2, 2], voxel_size: 0.25}
camera_models:
  wide: {width: 48, height: 36, horizontal_fov_deg: 80}
mounts:
  ceiling: {box: {min: [-2, -2, 2.8], max: [2, 2, 2.8]}}
cameras:
  - {name: top, count: 2, model: wide, mount: ceiling}
