"""Conversions between the library's values and ROS messages."""
