"""Start both nodes and RViz, and optimise a cell."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import IfCondition
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

_SHARE = Path(get_package_share_directory("camera_placement"))

# Name -> default and description. An argument that is left empty does not override `params_file`.
_ARGUMENTS = {
    "cell_file": ("", "The cell file; the bundled cell if empty."),
    "robot_description_topic": ("", "Take the URDF from this topic."),
    "autostart": ("true", "Optimise without waiting for a goal."),
    "output_folder": ("", "Save each result in here."),
    "namespace": ("", "The namespace of the nodes and of RViz."),
    "tf_prefix": ("", "Put in front of the cameras' frames."),
    "params_file": (str(_SHARE / "config" / "ros_parameters.yaml"), "Parameters of both nodes."),
    "rviz": ("true", "Start RViz."),
}


def generate_launch_description() -> LaunchDescription:
    """The entry point that `ros2 launch` calls."""
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in _ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_nodes)])


def _nodes(context: LaunchContext) -> list[Node]:
    given = {name: LaunchConfiguration(name).perform(context) for name in _ARGUMENTS}
    namespace = given["namespace"] or None

    def node(executable: str, values: dict[str, object], *arguments: str) -> Node:
        texts = {name: ParameterValue(LaunchConfiguration(name), value_type=str) for name in arguments if given[name]}
        parameters = [given["params_file"], texts | values]
        return Node(
            package="camera_placement",
            executable=executable,
            namespace=namespace,
            output="screen",
            parameters=parameters,
        )

    optimizer: dict[str, object] = {"autostart": ParameterValue(LaunchConfiguration("autostart"), value_type=bool)}
    viewers = []
    if IfCondition(LaunchConfiguration("rviz")).evaluate(context):
        # The URDF's root link is not known yet, so RViz looks at a frame that optimizer_node puts there.
        optimizer["view_frame"] = view_frame = f"{given['namespace']}/placement_view".strip("/")
        arguments = ["-d", str(_SHARE / "rviz" / "placement.rviz"), "-f", view_frame]
        viewers.append(Node(package="rviz2", executable="rviz2", namespace=namespace, arguments=arguments))
    return [
        node("scene_node", {}, "cell_file", "robot_description_topic"),
        node("optimizer_node", optimizer, "output_folder", "tf_prefix"),
        *viewers,
    ]
