# The lens as camera_placement simulated it. Calibrate the real camera.
image_width: 48
image_height: 36
camera_name: east
camera_matrix:
  rows: 3
  cols: 3
  data: [30.787499999999998, 0.0, 23.70625, 0.0, 30.599999999999998, 17.275, 0.0, 0.0, 1.0]
distortion_model: plumb_bob
distortion_coefficients:
  rows: 1
  cols: 4
  data: [-0.12, 0.03, 0.001, -0.002]
rectification_matrix:
  rows: 3
  cols: 3
  data: [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]
projection_matrix:
  rows: 3
  cols: 4
  data: [30.787499999999998, 0.0, 23.70625, 0.0, 0.0, 30.599999999999998, 17.275, 0.0, 0.0, 0.0, 1.0, 0.0]
