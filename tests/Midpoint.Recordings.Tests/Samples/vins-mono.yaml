%YAML:1.0
imu_topic: "/imu"
image_topic: "/left/image_raw"
model_type: PINHOLE
image_width: 640
image_height: 480
distortion_parameters:
   k1: -2.5e-01
   k2: 6.0e-02
   p1: 1.0e-03
   p2: 2.0e-03
projection_parameters:
   fx: 400.
   fy: 410.
   cx: 320.
   cy: 240.
estimate_extrinsic: 0
extrinsicRotation: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [0, -1, 0,
          1, 0, 0,
          0, 0, 1]
extrinsicTranslation: !!opencv-matrix
   rows: 3
   cols: 1
   dt: d
   data: [0.1, 0.2, 0.3]
max_cnt: 150
acc_n: 0.04
gyr_n: 0.004
acc_w: 0.002
gyr_w: 2.0e-4
td: 0.012
rolling_shutter: 1
rolling_shutter_tr: 0.03
