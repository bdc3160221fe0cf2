"""scene_node: reads the cell, samples its motion, and publishes it for optimizer_node."""

from collections.abc import Sequence
from dataclasses import replace

from std_msgs.msg import String
from std_srvs.srv import Trigger

import camera_placement.msg as msg
from camera_placement.api import InputError, trajectories_of_messages
from camera_placement.errors import printable
from camera_placement.files.notes import Note
from camera_placement.files.read_context import ReadContext
from camera_placement.ros.live.joint_recorder import JointRecorder
from camera_placement.ros.live.planning_scene import PlanningSceneClient
from camera_placement.ros.messages.cell_messages import cell_to_message, failure_to_message
from camera_placement.ros.messages.requests import people_and_steps
from camera_placement.ros.messages.result_messages import checked_notes, describe_scene
from camera_placement.ros.nodes import parameters
from camera_placement.ros.nodes.cell_source import CellSource
from camera_placement.ros.nodes.verify_services import VerifyServices
from camera_placement.ros.running import (
    CELL_ID_SERVICE,
    CELL_TOPIC,
    LATCHED,
    RESAMPLE_SERVICE,
    StoppableNode,
    log_failure,
    run_node,
)
from camera_placement.srv import LoadCell, ResampleCell


class SceneNode(StoppableNode):
    """Publishes the cell, or why it cannot be loaded, on a latched topic. Either node may so start first.

    All callbacks share one exclusive group, so the cell changes one call at a time.
    """

    def __init__(self) -> None:
        super().__init__("scene_node")
        parameters.declare(self, parameters.SCENE_PARAMETERS)
        self._urdf_topic = self.get_parameter("robot_description_topic").value
        self._own_urdf = self.get_parameter("robot_description").value or None
        self._source = CellSource(self.get_parameter("cell_file").value, self._own_urdf)
        self._cell_id = ""
        self._closing = False
        self._recorder = JointRecorder(self)
        service = self.get_parameter("planning_scene_service").value
        self._planning_scene = PlanningSceneClient(self, service) if service else None
        self._publisher = self.create_publisher(msg.Cell, CELL_TOPIC, LATCHED)
        if not self._urdf_topic:
            self.create_guard_condition(lambda: self._load_or_publish_failure(self._source)).trigger()
        elif self._own_urdf:
            raise InputError("give only one of robot_description and robot_description_topic")
        else:
            self._urdf_topic = self.create_subscription(String, self._urdf_topic, self._on_urdf, LATCHED).topic_name
            self.get_logger().info(f"Waiting for a URDF on {self._urdf_topic}")
        self.create_service(Trigger, CELL_ID_SERVICE, self._get_id)
        self.create_service(ResampleCell, RESAMPLE_SERVICE, self._resample)
        self.create_service(LoadCell, "load_cell", self._load_cell)
        self.create_service(Trigger, "start_recording", self._start_recording)
        self.create_service(Trigger, "stop_recording", self._stop_recording)
        VerifyServices(self, lambda: self._source, lambda: self._closing)

    def wind_down(self) -> bool:
        """End a recording, whose thread would otherwise read from a node that is gone."""
        self._closing = True
        self._recorder.close()
        return True

    def _on_urdf(self, message: String) -> None:
        if message.data != self._own_urdf:
            self._own_urdf = message.data
            self._load_or_publish_failure(replace(self._source, urdf_text=message.data, objects=None))

    def _get_id(self, _request: Trigger.Request, _reply: Trigger.Response) -> Trigger.Response:
        if self._cell_id:
            return Trigger.Response(success=True, message=self._cell_id)
        waiting = f"no URDF has arrived on {self._urdf_topic}" if self._urdf_topic else "it is still loading"
        return Trigger.Response(message=waiting)

    def _resample(self, request: ResampleCell.Request, _reply: ResampleCell.Response) -> ResampleCell.Response:
        context = ReadContext()
        try:
            source = replace(self._with_objects(self._source), keys=people_and_steps(request))
            if request.trajectories:
                source = replace(source, trajectories=tuple(trajectories_of_messages(request.trajectories, context)))
            return ResampleCell.Response(cell=cell_to_message(source.cell(context.notes), source.tree().links))
        except Exception as error:
            return ResampleCell.Response(cell=failure_to_message(log_failure(self, error)))

    def _load_cell(self, request: LoadCell.Request, _reply: LoadCell.Response) -> LoadCell.Response:
        source = CellSource(request.cell_file or self._source.cell_file, request.robot_description or self._own_urdf)
        if not request.cell_file and not request.robot_description:
            source = replace(self._source, trajectories=None, objects=None)
        try:
            summary, notes = self._load(source)
        except Exception as error:
            return LoadCell.Response(message=log_failure(self, error))
        return LoadCell.Response(success=True, message=summary, notes=notes)

    def _start_recording(self, _request: Trigger.Request, _reply: Trigger.Response) -> Trigger.Response:
        try:
            self._recorder.start(self.get_parameter("max_recorded_messages").value)
        except Exception as error:
            return Trigger.Response(message=log_failure(self, error))
        return Trigger.Response(success=True, message=f"recording {self._recorder.topic}")

    def _stop_recording(self, _request: Trigger.Request, _reply: Trigger.Response) -> Trigger.Response:
        context = ReadContext()
        try:
            trajectories = tuple(self._recorder.stop().trajectories(self._source.tree(), context))
            summary, notes = self._load(replace(self._source, trajectories=trajectories), context.notes)
        except Exception as error:
            return Trigger.Response(message=log_failure(self, error))
        return Trigger.Response(success=True, message="\n".join([summary, *notes]))

    def _load_or_publish_failure(self, source: CellSource) -> None:
        """For a source that no client asked for. The earlier cell is out of date even if this one fails."""
        try:
            self._load(source)
        except Exception as error:
            self._publish(source, failure_to_message(log_failure(self, error)))

    def _load(self, source: CellSource, earlier_notes: Sequence[Note] = ()) -> tuple[str, list[str]]:
        """Publish a cell. Returns a line that sums it up, and its notes and warnings."""
        source = self._with_objects(source)
        cell = source.cell(earlier_notes)
        notes = checked_notes(self, cell)
        self._publish(source, cell_to_message(cell, source.tree().links, notes))
        summary = printable(f"Loaded {source.path}: {describe_scene(cell)}")
        self.get_logger().info(summary)
        return summary, notes

    def _with_objects(self, source: CellSource) -> CellSource:
        """Add MoveIt's planning scene, if one is wanted and the source has none yet."""
        if self._planning_scene is None or source.objects is not None:
            return source
        return replace(source, objects=self._planning_scene.objects(source.tree(), lambda: self._closing))

    def _publish(self, source: CellSource, message: msg.Cell) -> None:
        self._publisher.publish(message)
        self._source = source
        self._cell_id = message.id


def main() -> None:
    """Run the node."""
    run_node(SceneNode)
