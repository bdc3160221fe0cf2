cam0:
  camera_model: pinhole
  intrinsics: [300, 300, 320, 240]
  distortion_model: radtan
  distortion_coeffs: [0, 0, 0, 0]
  resolution: [640, 480]
cam1:
  camera_model: pinhole
  intrinsics: [410.5, 408, 322.25, 236.5]
  distortion_model: radtan
  distortion_coeffs: [-0.12, 0.03, 0.001, -0.002]
  resolution: [640, 480]
