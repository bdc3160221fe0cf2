# A kind of camera.
string name
sensor_msgs/CameraInfo camera_info  # its width, height and k are used
float64[<=2] range                  # nearest and farthest depth of detection; empty for any
