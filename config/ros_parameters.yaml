# Every parameter of both nodes, at its default. Pass a changed copy with `params_file:=FILE`.
# `ros2 param describe NODE NAME` gives each one's meaning and range.
/**/scene_node:
  ros__parameters:
    cell_file: ""
    robot_description: ""
    robot_description_topic: ""
    planning_scene_service: ""
    planning_scene_timeout_s: 30.0
    camera_timeout_s: 5.0
    max_recorded_messages: 1000000
/**/optimizer_node:
  ros__parameters:
    autostart: false
    scene_timeout_s: 30.0
    camera_timeout_s: 5.0
    feedback_period_s: 0.1
    threads: 0
    output_folder: ""
    output_meshes: false
    tf_prefix: ""
    robot_tf_prefix: ""
    view_frame: ""
    time_step: -1
    step_period_s: 0.5
    coverage_height_m: 1.0
