# A frame without a reading, from which no camera can be located.
version: 1
frames:
  - {camera: top, depth: frames/blank.png, joint_positions: {left_slide: 0, left_turn: 0}}
