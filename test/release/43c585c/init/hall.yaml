# A first cell file. All but `cell` is a guess from the URDF's size: replace it with what is true of your cell.
# Units are metres, seconds and radians, except keys that end in _deg. Coordinates are in the frame "world".
# `camera-placement check` shows what was understood, and `camera-placement optimize` places the cameras.
version: 1

cell:
  urdf: "../cells/robot.urdf.xacro"
  xacro_args: {}
  package_paths: []  # where package:// and $(find) look
  geometry: auto  # collision, visual, or auto: collision where a link has any
  joint_positions: {}  # joints that stay put; 0 if left out
  ignore_links: ["glass"]  # links, models or parts to leave out
  see_through: []  # fences and windows: sight passes them, but people and cameras do not
  # Whatever is left out blocks no view, so add all that the URDF lacks: boxes, CAD, Gazebo worlds and scans.
  meshes:
    - {file: "../cells/scan.ply"}
  #   - {name: cabinet, size: [0.8, 0.6, 2], position: [2, 0, 1]}
  #   - {file: fence.stl, unit: mm, position: [1, 0, 0], rpy_deg: [0, 0, 90]}

# The robot's real motion, as YAML, CSV or a rosbag2, takes the place of random_poses.
# trajectories:
#   - file: cycle.yaml
random_poses: {seed: 0}  # poses within the joint limits

people:
  # At each time step the person is somewhere else in the zone, clear of the structure.
  - zone: {min: [-3.5, -2.3], max: [3.6, 2.9], floor_z: 0.0, postures: ["standing", "reaching", "crouching"]}
  # - path:  # or a known path; yaw_deg is the heading, from +x
  #     - {time: 0, position: [-1, -1, 0.0], yaw_deg: 90}
  #     - {time: 4, position: [-1, 1, 0.0], yaw_deg: 90}

time_steps: 16  # moments of the motion that are simulated

# The space to be watched.
volume: {min: [-3.5, -2.3, 0.0], max: [3.6, 2.9, 2.0], voxel_size: 0.05}

camera_models:
  # Or give `calibration: camera_info.yaml` and a `width`. Add `range: [near, far]` for a depth camera.
  wide: {width: 320, height: 240, horizontal_fov_deg: 87}

mounts:
  ceiling: {box: {min: [-3.5, -2.3, 2.9], max: [3.6, 2.9, 2.9]}}

cameras:
  # The solver chooses position, pan and tilt. Fix them with `position`, `look_at`, `pan_deg` or `tilt_deg`.
  - {name: camera, count: 4, model: wide, mount: ceiling}

constraints: {structure_clearance: 0.1}  # room for a housing, and for mounting it a little off

# `separation` makes the distance from the robot to the nearest person true. It needs a robot that moves.
# `hull` shrinks the unseen volume instead. The overlap is how many cameras must see a place.
objective: {kind: separation, overlap: 1}

# Limits give a pass or a fail. Take them from your risk assessment: these numbers are only examples.
# requirements:
#   min_hiding_distance: 1.0  # nobody can hide nearer than this to the robot
#   max_missed_reach: 0.1  # a person is at most this much nearer than the cameras report
#   max_separation_error: 0.2  # the mean error of the reported distance
#   min_covered_share: 0.95
#   cameras_lost: 1  # all of this holds with any one camera gone

solver: {max_evaluations: 300, seed: 0}
