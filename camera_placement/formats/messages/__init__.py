"""Motion in ROS messages: joint states, transforms, topic echoes and saved plans."""
