"""Start the installed nodes, and talk to them."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import rclpy
from ament_index_python.packages import get_package_prefix
from camera_placement.action import OptimizePlacement
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile

PATIENCE_S = 120  # The first run compiles the kernels.


class System:
    def __init__(self, domain, folder):
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        os.environ["ROS_LOG_DIR"] = str(folder / "ros_log")
        self.domain, self.folder, self.processes = domain, folder, {}
        self.context = rclpy.Context()
        rclpy.init(context=self.context, domain_id=domain)
        self.node = rclpy.create_node("test_client", context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.client = ActionClient(self.node, OptimizePlacement, "optimize_placement")

    def start(self, name, **parameters):
        script = Path(get_package_prefix("camera_placement"), "lib/camera_placement", name)
        arguments = [word for key, value in parameters.items() for word in ("-p", f"{key}:={value}")]
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                [sys.executable, script, "--ros-args", *arguments],
                env=os.environ | {"ROS_DOMAIN_ID": str(self.domain)},
                cwd=self.folder,
                stdout=log,
                stderr=log,
            )

    def start_both(self, cell_file, **optimizer_parameters):
        self.start("scene_node", cell_file=cell_file)
        self.start("optimizer_node", **optimizer_parameters)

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
        self.wait(self.client.server_is_ready)
        note = None if feedback is None else lambda message: feedback.append(message.feedback)
        return self.finish(self.client.send_goal_async(OptimizePlacement.Goal(**fields), note))

    def run(self, feedback=None, **fields):
        """The status and result of a goal."""
        reply = self.finish(self.send(feedback, **fields).get_result_async())
        return reply.status, reply.result

    def latched(self, kind, topic, accept=lambda message: True):
        """Subscribe now, and return the first message that is accepted."""
        received = []
        qos = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        subscription = self.node.create_subscription(kind, topic, received.append, qos)
        self.wait(lambda: any(map(accept, received)))
        self.node.destroy_subscription(subscription)
        return next(filter(accept, received))

    def stop(self, name, how=signal.SIGINT):
        """End a node, and return its exit status."""
        process = self.processes.pop(name)
        process.send_signal(how)
        try:
            return process.wait(timeout=20)
        finally:
            process.kill()

    def close(self):
        for name in list(self.processes):
            self.stop(name, signal.SIGKILL)
        for log in self.folder.glob("*_node.log"):
            print(f"--- {log.name}\n{log.read_text()}")
        self.client.destroy()
        self.node.destroy_node()
        self.executor.shutdown()
        rclpy.shutdown(context=self.context)
