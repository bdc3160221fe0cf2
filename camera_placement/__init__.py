# A colcon build replaces this file with rosidl's, so it holds no API: that is camera_placement.api.
# Extending the path lets a source checkout find the generated `msg` and `action` modules.
from pkgutil import extend_path

__path__ = extend_path(__path__, __name__)
