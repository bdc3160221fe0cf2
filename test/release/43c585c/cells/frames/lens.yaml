image_width: 64
image_height: 48
camera_name: top
camera_matrix: {rows: 3, cols: 3, data: [48, 0, 31.5, 0, 48, 23.5, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 5, data: [0, 0, 0, 0, 0]}
