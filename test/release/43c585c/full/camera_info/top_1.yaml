# The lens as camera_placement simulated it. Calibrate the real camera.
image_width: 48
image_height: 36
camera_name: top_1
camera_matrix:
  rows: 3
  cols: 3
  data: [28.602086222261043, 0.0, 23.5, 0.0, 28.602086222261043, 17.5, 0.0, 0.0, 1.0]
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
  data: [28.602086222261043, 0.0, 23.5, 0.0, 0.0, 28.602086222261043, 17.5, 0.0, 0.0, 0.0, 1.0, 0.0]
