"""Start the installed nodes, and talk to them."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rclpy
from ament_index_python.packages import get_package_prefix
from camera_placement.action import OptimizePlacement, SweepCameras
from camera_placement.srv import ScorePlacement
from rcl_interfaces.srv import ListParameters, SetParameters
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

PATIENCE_S = 300.0  # Only guards against a hang. The first run compiles the kernels.
RIGGED_NODE = Path(__file__).with_name("rigged_node.py")
ENDLESS = {"solver": "random", "max_evaluations": 10**9}
# The others are scene_node's.
OPTIMIZER_SERVICES = "optimizer_node/", "optimize_placement/", "camera_handles/", "score_placement", "check_cell"
LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def xyz(value):
    return value.x, value.y, value.z


def xyzw(value):
    return *xyz(value), value.w


def poses(cameras):
    return [(c.name, xyz(c.pose.position), xyzw(c.pose.orientation)) for c in cameras]


def points(array, *namespaces):
    return np.reshape([xyz(p) for m in array.markers if m.ns in namespaces for p in m.points], (-1, 3))


def texts(array, namespace):
    return [marker.text for marker in array.markers if marker.ns == namespace]


def enclosed_m3(array, *namespaces):
    assert all(marker.type == Marker.TRIANGLE_LIST for marker in array.markers if marker.ns in namespaces)
    corners_m = points(array, *namespaces).round(2)  # Faces are drawn 3 mm inside their voxels.
    return np.linalg.det(corners_m.reshape(-1, 3, 3)).sum() / 6


def installed(name):
    return Path(get_package_prefix("camera_placement"), "lib/camera_placement", name)


class System:
    def __init__(self, domain, folder, namespace="/"):
        own = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_LOG_DIR": str(folder / "ros_log")}
        os.environ.update(own)
        self.folder, self.namespace, self.processes = folder, namespace, {}
        self.gate = folder / "gate"
        self.environment = os.environ | {"ROS_DOMAIN_ID": str(domain)}
        self.context = rclpy.Context()
        rclpy.init(context=self.context, domain_id=domain)
        self.node = rclpy.create_node("test_client", namespace=namespace, context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.client = ActionClient(self.node, OptimizePlacement, "optimize_placement")
        self.sweep_client = ActionClient(self.node, SweepCameras, "sweep_cameras")

    def start(self, name, *arguments, rig=None, **parameters):
        """Start a node. `rig` names one of `rigged_node.py`."""
        command = [sys.executable, installed(name)]
        if rig:
            self.gate.mkdir(exist_ok=True)
            command[1:1] = [RIGGED_NODE, rig, self.gate]
        arguments = ["-r", f"__ns:={self.namespace}", *arguments]
        for key, value in parameters.items():
            arguments += ["-p", f"{key}:={json.dumps(value, default=str)}"]
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                [*command, "--ros-args", *arguments],
                env=self.environment,
                cwd=self.folder,
                stdout=log,
                stderr=log,
            )

    def start_both(self, cell_file, **optimizer_parameters):
        """Start both nodes, with time limits that a busy machine does not reach."""
        limits = {"scene_timeout_s": PATIENCE_S, "camera_timeout_s": PATIENCE_S}
        self.start("scene_node", cell_file=cell_file, camera_timeout_s=PATIENCE_S)
        self.start("optimizer_node", **limits | optimizer_parameters)

    @contextmanager
    def holding(self):
        """Within the block, the work that the node's rig names does not end."""
        self.gate.mkdir(exist_ok=True)
        (self.gate / "hold").touch()
        try:
            yield
        finally:
            (self.gate / "hold").unlink()

    def wait_until_held(self, thread):
        """Wait for the node's thread of this name to come to that work."""
        self.wait(lambda: any(self.gate.glob(f"{thread}*")))

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def alive(self):
        return all(process.poll() is None for process in self.processes.values())

    def wait(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition():
            assert self.alive(), "a node has died"
            assert time.monotonic() < deadline, "timed out"
            self.executor.spin_once(timeout_sec=0.02)

    def finish(self, future):
        self.wait(future.done)
        return future.result()

    def send(self, feedback=None, **fields):
        return self._send(self.client, OptimizePlacement.Goal(**fields), feedback)

    def send_sweep(self, feedback=None, **fields):
        return self._send(self.sweep_client, SweepCameras.Goal(**fields), feedback)

    def _send(self, client, goal, feedback):
        self.wait(client.server_is_ready)
        self._wait_until_known("optimizer_node")
        note = None if feedback is None else lambda message: feedback.append(message.feedback)
        return self.finish(client.send_goal_async(goal, note))

    def _wait_until_known(self, server):
        """A server drops its answer to a client that it has not yet discovered. It discovers them in their order."""
        latest = self.node.create_client(ListParameters, f"{server}/list_parameters")
        self.wait(latest.service_is_ready)
        for _ in range(10):
            answer = latest.call_async(ListParameters.Request())
            self.executor.spin_until_future_complete(answer, timeout_sec=2)
            if answer.done():
                break
        self.node.destroy_client(latest)

    def run(self, feedback=None, **fields):
        """The status and result of a goal."""
        reply = self.finish(self.send(feedback, **fields).get_result_async())
        return reply.status, reply.result

    def call(self, kind, service, **fields):
        client = self.node.create_client(kind, service)
        self.wait(client.service_is_ready)
        self._wait_until_known("optimizer_node" if service.startswith(OPTIMIZER_SERVICES) else "scene_node")
        reply = self.finish(client.call_async(kind.Request(**fields)))
        self.node.destroy_client(client)
        return reply

    def score(self, **fields):
        return self.call(ScorePlacement, "score_placement", **fields)

    def set(self, name, value, node="optimizer_node"):
        """Set a parameter, and say whether it was taken."""
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return self.call(SetParameters, f"{node}/set_parameters", parameters=parameters).results[0].successful

    def timed_out(self, ask, reason, limit, node="optimizer_node"):
        """Shorten the parameter `limit`, and return the reply to `ask()` that gives this reason for timing out.

        On a busy machine the time may run out at an earlier step, so it asks again. No reply may be a success.
        """
        assert self.set(limit, 1.0, node)
        deadline = time.monotonic() + PATIENCE_S
        while True:
            reply = ask()
            assert not reply.success
            if reason in reply.message:
                break
            assert time.monotonic() < deadline, reply.message
        assert self.set(limit, PATIENCE_S, node)
        return reply

    def markers(self, accept=lambda array: True):
        return self.latched(MarkerArray, "placement_markers", accept)

    def frames(self, accept=lambda message: True):
        return {t.child_frame_id: t for t in self.latched(TFMessage, "/tf_static", accept).transforms}

    def latched(self, kind, topic, accept=lambda message: True):
        """Subscribe now, and return the first message that is accepted."""
        received = []
        subscription = self.node.create_subscription(kind, topic, received.append, LATCHED)
        self.wait(lambda: any(map(accept, received)))
        self.node.destroy_subscription(subscription)
        return next(filter(accept, received))

    def stop(self, name, how=signal.SIGINT):
        """End a node, and return its exit status."""
        process = self.processes.pop(name)
        process.send_signal(how)
        try:
            return process.wait(timeout=PATIENCE_S)
        finally:
            process.kill()

    def close(self):
        for process in self.processes.values():
            process.send_signal(signal.SIGINT)  # A killed node would leave its shared memory behind.
        for name in list(self.processes):
            self.stop(name)
        logs = "".join(f"--- {log.name}\n{log.read_text()}" for log in self.folder.glob("*_node.log"))
        print(logs)
        self.client.destroy()
        self.sweep_client.destroy()
        self.node.destroy_node()
        self.executor.shutdown()
        rclpy.shutdown(context=self.context)
        assert "Traceback" not in logs
