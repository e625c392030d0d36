cam0:
  T_cam_imu:
  - [0.0, 1.0, 0.0, -0.2]
  - [-1.0, 0.0, 0.0, 0.1]
  - [0.0, 0.0, 1.0, -0.3]
  - [0.0, 0.0, 0.0, 1.0]
  cam_overlaps: [1]
  camera_model: pinhole
  distortion_coeffs: &id001 [-0.25, 0.06, 0.001, 0.002]
  distortion_model: radtan
  intrinsics: [400.0, 410.0, 320.0, 240.0]
  line_delay: 6.25e-05
  resolution: [640, 480]
  rostopic: /left/image_raw
  timeshift_cam_imu: 0.012
cam1:
  T_cn_cnm1:
  - [1.0, 0.0, 0.0, -0.5]
  - [0.0, 1.0, 0.0, 0.0]
  - [0.0, 0.0, 1.0, 0.0]
  - [0.0, 0.0, 0.0, 1.0]
  camera_model: omni
  distortion_coeffs: *id001
  distortion_model: radtan
  intrinsics: [1.5, 900.0, 910.0, 320.0, 240.0]
  resolution: [640, 480]
  rostopic: /right/image_raw/compressed
