# Every kind of frame. A ray caster drew them from [1.75, -1.26, 1.97], looking at [0.05, 0.05, 0.6].
version: 1
frames:
  - {camera: top, depth: frames/0.png, joint_positions: {left_slide: -0.5, left_turn: 0}}
  - {camera: top, depth: frames/1.png, joint_positions: {left_slide: 0.5, left_turn: 1.3}}
  - {camera: top, depth: frames/2.npy, joint_positions: {left_slide: 0, left_turn: -1.6}, calibration: frames/lens.yaml}
  - {camera: top, bag: frames/still.mcap, topic: /top/depth/image_raw, joint_topic: /arm/joint_states}
