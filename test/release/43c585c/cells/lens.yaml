image_width: 640
image_height: 480
camera_name: lab
camera_matrix: {rows: 3, cols: 3, data: [400, 0, 322, 0, 402, 238, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 5, data: [-0.1, 0.02, 0.001, -0.001, 0]}
