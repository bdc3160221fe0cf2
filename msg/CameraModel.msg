# A kind of camera: an ideal lens (width, height and horizontal_fov_deg), or a calibration (camera_info).
string name
int32 width                         # pixels simulated across the image; with camera_info, 0 keeps its own
int32 height
float64 horizontal_fov_deg
sensor_msgs/CameraInfo camera_info  # of the raw image: its size, k, distortion, roi and binning are used
float64[<=2] range                  # nearest and farthest depth of detection; empty for any
