"""Start both nodes and RViz, and optimise a cell."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument
from launch.conditions import IfCondition
from launch.launch_description import LaunchDescription
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue


def generate_launch_description() -> LaunchDescription:
    """The entry point that `ros2 launch` calls."""
    share = Path(get_package_share_directory("camera_placement"))
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "cell_file", default_value=str(share / "config" / "demo_cell.yaml"), description="The cell file."
            ),
            DeclareLaunchArgument("rviz", default_value="true", description="Start RViz."),
            DeclareLaunchArgument(
                "autostart", default_value="true", description="Optimise without waiting for a goal."
            ),
            Node(
                package="camera_placement",
                executable="scene_node",
                output="screen",
                parameters=[{"cell_file": ParameterValue(LaunchConfiguration("cell_file"), value_type=str)}],
            ),
            Node(
                package="camera_placement",
                executable="optimizer_node",
                output="screen",
                parameters=[{"autostart": ParameterValue(LaunchConfiguration("autostart"), value_type=bool)}],
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["-d", str(share / "rviz" / "placement.rviz")],
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
        ]
    )
