# The lens as camera_placement simulated it. Calibrate the real camera.
image_width: 64
image_height: 48
camera_name: top
camera_matrix:
  rows: 3
  cols: 3
  data: [48.0, 0.0, 31.5, 0.0, 48.0, 23.5, 0.0, 0.0, 1.0]
distortion_model: plumb_bob
distortion_coefficients:
  rows: 1
  cols: 5
  data: [0.0, 0.0, 0.0, 0.0, 0.0]
rectification_matrix:
  rows: 3
  cols: 3
  data: [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]
projection_matrix:
  rows: 3
  cols: 4
  data: [48.0, 0.0, 31.5, 0.0, 0.0, 48.0, 23.5, 0.0, 0.0, 0.0, 1.0, 0.0]
