version: 1
imu0:
  gyroscope_noise_density: 0.00017
  gyroscope_random_walk: 2E-05
  accelerometer_noise_density: 0.002
  accelerometer_random_walk: 0.001
  rate_hz: 200
  accelerometer_range: 39.24 m/s2
  accelerometer_bias: [0.4, -0.2, -1]
  accelerometer_matrix: [1.25, 0, 0,
                         0.5, 1, 0,
                         0, 0, 1]
cam0:
  T_imu_sensor: [0, -1, 0, 0.1,
                 1, 0, 0, 0.2,
                 0, 0, 1, 0.3,
                 0, 0, 0, 1]
  time_offset: 0.012
  readout_time: 0.03
  resolution: [640, 480]
  camera_model: pinhole
  intrinsics: [400, 410, 320, 240]
  distortion_model: radial-tangential
  distortion_coefficients: [-0.25, 0.06, 0.001, 0.002]
