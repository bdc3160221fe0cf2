# A kind of camera: an ideal lens (width, height and horizontal_fov_deg), a calibration (camera_info) or a preset.
string name
int32 width                         # pixels simulated across the image; 0 keeps a calibration's or a preset's own
int32 height
float64 horizontal_fov_deg
sensor_msgs/CameraInfo camera_info  # of the raw image: its size, k, distortion, roi and binning are used
string preset
float64[<=2] range                  # nearest and farthest depth of detection; empty for the preset's, or any
Segmentation[<=1] segmentation      # empty for ideal subtraction
bool measures_depth                 # also clear the space in front of a foreground surface
float64 smallest_object             # end the range where a ball of this diameter could be missed
float64[<=1] price                  # of one camera, in any currency; a sweep then finds the cheapest mix
float64[<=1] baseline               # how far to the right a second imager is; 0 for none, empty for the preset's
string outline                      # the part of the image with readings: rectangle, ellipse or hexagon
