"""Start both nodes and RViz, and optimise a cell."""

import atexit
import difflib
import re
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path

import yaml
from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.events.process import ProcessExited
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch.logging import get_logger
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

_SHARE = Path(get_package_share_directory("camera_placement"))
_DEFAULT_PARAMS_FILE = _SHARE / "config" / "ros_parameters.yaml"

# Name -> default and description. An argument that is left empty does not override `params_file`.
_ARGUMENTS = {
    "cell_file": ("", "The cell file; the bundled cell if empty."),
    "robot_description_topic": ("", "Take the URDF from this topic."),
    "planning_scene_service": ("", "Add the objects of MoveIt's planning scene, such as /get_planning_scene."),
    "autostart": ("true", "Optimise without waiting for a goal."),
    "output_folder": ("", "Save each result in here."),
    "namespace": ("", "The namespace of the nodes and of RViz."),
    "tf_prefix": ("", "Put in front of the cameras' frames."),
    "robot_tf_prefix": ("", "robot_state_publisher's frame_prefix, if it has one."),
    "use_sim_time": ("", "true to take the time from /clock."),
    "params_file": (str(_DEFAULT_PARAMS_FILE), "Parameters of both nodes."),
    "rviz": ("true", "Start RViz."),
}

# The arguments that each node takes as parameters of the same name.
_PARAMETERS = {
    "scene_node": ["cell_file", "robot_description_topic", "planning_scene_service", "use_sim_time"],
    "optimizer_node": ["autostart", "output_folder", "tf_prefix", "robot_tf_prefix", "use_sim_time"],
}
_SWITCHES = {"autostart", "use_sim_time"}


def generate_launch_description() -> LaunchDescription:
    """The entry point that `ros2 launch` calls."""
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in _ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_nodes)])


def _nodes(context: LaunchContext) -> list[Node]:
    _warn_of_mistyped_arguments(context)
    given = {name: LaunchConfiguration(name).perform(context) for name in _ARGUMENTS}
    namespace = given["namespace"] or None
    params_file = Path(given["params_file"]).expanduser()
    shows_rviz = IfCondition(LaunchConfiguration("rviz")).evaluate(context)
    # The URDF's root link is not known yet, so RViz looks at a frame that optimizer_node puts there.
    outer_namespace = context.launch_configurations.get("ros_namespace", "")
    view_frame = "/".join(filter(None, f"{outer_namespace}/{given['namespace']}/placement_view".split("/")))

    def values_of(names: Collection[str]) -> dict[str, object]:
        return {
            name: ParameterValue(LaunchConfiguration(name), value_type=bool if name in _SWITCHES else str)
            for name in names
            if given[name]
        }

    _check_params_file(params_file)
    nodes = []
    for executable, names in _PARAMETERS.items():
        values = values_of(names)
        if shows_rviz and executable == "optimizer_node":
            values["view_frame"] = view_frame
        node = Node(
            package="camera_placement",
            executable=executable,
            namespace=namespace,
            output="screen",
            parameters=[_copy_without(params_file, values), values],
            on_exit=_end_launch,
        )
        nodes.append(node)
    if shows_rviz:
        rviz = Node(
            package="rviz2",
            executable="rviz2",
            namespace=namespace,
            arguments=["-d", str(_SHARE / "rviz" / "placement.rviz"), "-f", view_frame],
            parameters=[values_of(["use_sim_time"])],
        )
        nodes.append(rviz)
    return nodes


def _end_launch(event: ProcessExited, context: LaunchContext) -> Shutdown | None:
    """Neither node is of use without the other, so the launch ends with the first that exits."""
    if context.is_shutdown:
        return None
    if event.returncode:
        # Only an exception gives `ros2 launch` an exit status other than 0.
        raise RuntimeError(f"{event.process_name} has died with status {event.returncode}")
    return Shutdown(reason=f"{event.process_name} has ended")


def _warn_of_mistyped_arguments(context: LaunchContext) -> None:
    """`ros2 launch` takes any name. This is no error, because a launch file that includes this one has its own."""
    for argument in context.argv:
        name = argument.partition(":=")[0]
        meant = difflib.get_close_matches(name, _ARGUMENTS, n=1)
        if meant and name not in _ARGUMENTS:
            get_logger("camera_placement").warning(f"The argument '{name}' is not used here. Is it '{meant[0]}'?")


def _check_params_file(path: Path) -> None:
    """Refuse a file that ROS would pass over in silence, and so leave the nodes with the bundled cell."""
    if not path.is_file():
        raise RuntimeError(f"params_file: there is no file '{path}'")
    known = {name: {key.value for key, _ in entries.value} for name, entries in _sections(_read(_DEFAULT_PARAMS_FILE))}

    is_for_these_nodes = False
    for pattern, entries in _sections(_read(path)):
        node = pattern.rpartition("/")[2]
        is_for_these_nodes |= node in (*_PARAMETERS, "*", "**")
        if node not in _PARAMETERS:
            continue  # A wildcard may also hold the parameters of other nodes.
        names = known[f"/**/{node}"]
        for key, _ in entries.value:
            if key.value not in names and not re.match("use_sim_time|start_type_description|qos_overrides", key.value):
                raise RuntimeError(
                    f"params_file: {node} has no parameter '{key.value}', only {', '.join(sorted(names))}"
                )
    if not is_for_these_nodes:
        raise RuntimeError(f"params_file: '{path}' has no ros__parameters for scene_node, optimizer_node or /**")


def _copy_without(path: Path, names: Collection[str]) -> str:
    """Copy a parameter file without some parameters, and return the copy's path.

    ROS merges all files section by section, and lets the section that it met last win, whichever file its values
    came from. So a launch argument is sure to hold only if no section of the file sets it too.
    """
    document = _read(path)
    if document is None:  # An empty file sets nothing.
        return str(path)
    for _, entries in _sections(document):
        entries.value = [(key, value) for key, value in entries.value if key.value not in names]
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="launch_params_", delete=False) as copy:
        yaml.serialize(document, copy, allow_unicode=True)
    atexit.register(Path(copy.name).unlink, missing_ok=True)
    return copy.name


def _read(path: Path) -> yaml.Node | None:
    """Return a YAML file's tree with each value as it is spelt, since ROS types values by rules of its own."""
    try:
        return yaml.compose(path.read_bytes())
    except yaml.YAMLError as error:
        raise RuntimeError(f"params_file: '{path}' is not YAML: {error}") from None


def _sections(tree: yaml.Node | None, pattern: str = "") -> Iterator[tuple[str, yaml.MappingNode]]:
    """Yield each `ros__parameters` of a parameter file, with the pattern of the node names that it is for."""
    if not isinstance(tree, yaml.MappingNode):
        return
    for key, value in tree.value:
        if key.value == "ros__parameters" and isinstance(value, yaml.MappingNode):
            yield pattern, value
        else:
            yield from _sections(value, f"{pattern}/{str(key.value).strip('/')}")
