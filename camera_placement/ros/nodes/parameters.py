"""Each node's parameters, with their defaults and ranges. `config/ros_parameters.yaml` lists the same."""

from collections.abc import Mapping
from dataclasses import dataclass

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from camera_placement.files.limits import MAX_TIME_STEPS


@dataclass(frozen=True)
class Parameter:
    """A parameter. One that is `live` is read each time that it is used; the others only at the start."""

    default: str | bool | int | float
    description: str
    limits: tuple[float, float] | None = None
    live: bool = False


SCENE_PARAMETERS = {
    "cell_file": Parameter("", "The first cell file. If empty: the bundled cell, or a bare one if a URDF is supplied."),
    "robot_description": Parameter("", "Plain URDF, in place of the cell file's."),
    "robot_description_topic": Parameter("", "A latched topic of plain URDF, in place of the cell file's."),
    "planning_scene_service": Parameter("", "MoveIt's get_planning_scene service, whose objects join the cell."),
    "planning_scene_timeout_s": Parameter(30.0, "How long loading waits for that service.", (0.1, 3600.0), live=True),
    "camera_timeout_s": Parameter(5.0, "How long capture_frames waits for its topics.", (0.1, 3600.0), live=True),
    "max_recorded_messages": Parameter(1_000_000, "A recording of more messages is refused.", (2, 10**8), live=True),
}

OPTIMIZER_PARAMETERS = {
    "autostart": Parameter(False, "Optimise the first cell that arrives."),
    "scene_timeout_s": Parameter(30.0, "How long a goal waits for scene_node's cell.", (0.1, 3600.0), live=True),
    "camera_timeout_s": Parameter(5.0, "How long a score waits for camera_info and TF.", (0.1, 3600.0), live=True),
    "feedback_period_s": Parameter(0.1, "The least time between feedback messages.", (0.02, 60.0), live=True),
    "threads": Parameter(0, "Threads that render; 0 for one per core.", (0, 1024)),
    "output_folder": Parameter("", "Each goal's result is saved in a new folder in here; nowhere if empty."),
    "output_meshes": Parameter(False, "Also save the hull and blind space there, as STL."),
    "tf_prefix": Parameter("", "Put in front of the frames that this node publishes."),
    "robot_tf_prefix": Parameter("", "What TF has in front of the URDF's links: robot_state_publisher's frame_prefix."),
    "view_frame": Parameter("", "If given, a frame of this name is published at the URDF's root link, for RViz."),
    "time_step": Parameter(-1, "The time step that is shown; -1 plays them all.", (-1, MAX_TIME_STEPS - 1), live=True),
    "step_period_s": Parameter(0.5, "How long each time step is shown.", (0.05, 60.0), live=True),
    "coverage_height_m": Parameter(1.0, "The z of the slice that shows coverage.", (-1000.0, 1000.0), live=True),
}


def declare(node: Node, parameters: Mapping[str, Parameter]) -> None:
    """Declare parameters, so that rclpy refuses a value of another type or out of range."""
    for name, parameter in parameters.items():
        about = ParameterDescriptor(description=parameter.description, read_only=not parameter.live)
        if parameter.limits is not None:
            low, high = parameter.limits
            if isinstance(parameter.default, float):
                about.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
            else:
                about.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
        node.declare_parameter(name, parameter.default, about)
