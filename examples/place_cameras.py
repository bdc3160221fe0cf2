#!/usr/bin/env python3
"""Place three cameras on a beam in whichever cell is loaded, then ask what lowering one of them costs."""

import sys

import rclpy
from camera_placement.action import OptimizePlacement
from camera_placement.msg import Box, CameraModel, CameraRequest, Mount, Volume
from camera_placement.srv import ScorePlacement
from rclpy.action import ActionClient
from std_srvs.srv import Trigger

rclpy.init()
node = rclpy.create_node("place_cameras")
optimizer = ActionClient(node, OptimizePlacement, "optimize_placement")
scorer = node.create_client(ScorePlacement, "score_placement")
asker = node.create_client(Trigger, "optimize_placement/why_rejected")
if not (optimizer.wait_for_server(30) and scorer.wait_for_service(30) and asker.wait_for_service(30)):
    sys.exit("optimizer_node is not running")

# A server drops its answer to a client that it has not discovered yet. Once it answers the last one, it knows them all.
for _ in range(15):
    asked = asker.call_async(Trigger.Request())
    rclpy.spin_until_future_complete(node, asked, timeout_sec=2)
    if asked.done():
        break
else:
    sys.exit("optimizer_node does not answer")

# What is not set here comes from the cell file.
goal = OptimizePlacement.Goal(
    camera_models=[CameraModel(name="depth", width=160, height=120, horizontal_fov_deg=87.0, range=[0.3, 8.0])],
    mounts=[Mount(name="beam", box=Box(min=[-2.0, 0.0, 2.8], max=[2.0, 0.0, 2.8]))],
    cameras=[CameraRequest(name="beam", count=3, model="depth", mount="beam")],
    volume=Volume(min=[-2.0, -2.0, 0.0], max=[2.0, 2.0, 2.0], voxel_size=0.1),
    max_evaluations=60,
    seed=[0],
)
sent = optimizer.send_goal_async(goal, lambda m: print(f"{m.feedback.progress:4.0%}: {m.feedback.best_value:.3f} m3"))
rclpy.spin_until_future_complete(node, sent)
if not sent.result().accepted:
    asked = asker.call_async(Trigger.Request())
    rclpy.spin_until_future_complete(node, asked)
    sys.exit(f"the goal was rejected: {asked.result().message}")
finished = sent.result().get_result_async()
rclpy.spin_until_future_complete(node, finished)
result = finished.result().result
if not result.success:
    sys.exit(result.message)
print(f"hull {result.hull_m3:.3f} m3; the manual placement has {result.baseline.metrics.hull_m3:.3f} m3")
for camera in result.cameras:
    at = camera.pose.position
    print(f"{camera.name} at {at.x:.2f}, {at.y:.2f}, {at.z:.2f} in {result.frame_id}")

result.cameras[0].pose.position.z -= 0.5
scored = scorer.call_async(
    ScorePlacement.Request(cameras=result.cameras, camera_models=goal.camera_models, volume=goal.volume)
)
rclpy.spin_until_future_complete(node, scored)
print(f"with {result.cameras[0].name} 0.5 m lower: {scored.result().message}")
rclpy.shutdown()
