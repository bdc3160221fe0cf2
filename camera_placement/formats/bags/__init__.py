"""ROS 2 bags, in SQLite or MCAP."""
