"""MoveIt's planning scene joins the cell. Its twin is the same cell written as a URDF."""

import numpy as np
import pytest
from camera_placement.srv import LoadCell
from geometry_msgs.msg import Point, Pose, Quaternion
from shape_msgs.msg import Mesh, MeshTriangle, Plane, SolidPrimitive
from std_msgs.msg import Header
from support.files import SLIDER, TASK, joint, link, write_cell, write_trajectory

from camera_placement import api
from camera_placement.ros.live.planning_scene import objects_of_scene

moveit = pytest.importorskip("moveit_msgs.msg", reason="moveit_msgs is optional")
moveit_services = pytest.importorskip("moveit_msgs.srv")

QUARTER_TURN = Quaternion(z=0.5**0.5, w=0.5**0.5)


def at(x, y, z, orientation=None):
    return Pose(position=Point(x=x, y=y, z=z), orientation=orientation or Quaternion())


def box(name, frame, size, pose, inner=None):
    solid = SolidPrimitive(type=SolidPrimitive.BOX, dimensions=size)
    return moveit.CollisionObject(
        id=name, header=Header(frame_id=frame), pose=pose, primitives=[solid], primitive_poses=[inner or Pose()]
    )


def scene_with(*bodies, attached=()):
    scene = moveit.PlanningScene()
    scene.world.collision_objects = list(bodies)
    scene.robot_state.attached_collision_objects = [
        moveit.AttachedCollisionObject(link_name=body.header.frame_id, object=body) for body in attached
    ]
    return scene


def test_world_and_attached_objects_give_the_figures_of_a_urdf(system, tmp_path):
    motion = write_trajectory(tmp_path, ["slide"], [(0, [-1.0]), (2, [0.5])])
    path = write_cell(tmp_path, trajectories=motion, **TASK)
    rack = box("rack", "world", [1.0, 0.4, 1.6], at(-1.0, 1.0, 0.0, QUARTER_TURN), at(0.2, 0.0, 0.8))
    load = box("load", "cart", [0.9, 0.9, 0.2], at(0.0, 0.0, 1.1))
    scene = scene_with(rack, attached=[load])

    def answer(_request, reply):
        reply.scene = scene
        return reply

    system.node.create_service(moveit_services.GetPlanningScene, "get_planning_scene", answer)
    system.start("scene_node", cell_file=path, planning_scene_service="get_planning_scene")
    system.start("optimizer_node")
    with_objects = system.run(solver="manual")[1]

    (twin := tmp_path / "twin").mkdir()
    added = (
        link("rack", '<box size="0.4 1 1.6"/>', '<origin xyz="-1 1.2 0.8"/>')
        + link("load", '<box size="0.9 0.9 0.2"/>', '<origin xyz="0 0 1.1"/>')
        + joint("rack", "world", "rack")
        + joint("load", "cart", "load")
    )
    motion = write_trajectory(twin, ["slide"], [(0, [-1.0]), (2, [0.5])])
    twin_cell = api.load_cell(
        write_cell(twin, SLIDER.replace("</robot>", added + "</robot>"), trajectories=motion, **TASK)
    )
    expected = api.optimize(twin_cell, solver="manual", analysis=False).metrics
    assert list(with_objects.metrics.hull_m3_by_step) == pytest.approx(expected.hull_m3_by_step, abs=0.02)
    assert "the planning scene adds 1 object(s), and 1 attached" in with_objects.notes

    scene = scene_with()
    assert system.call(LoadCell, "load_cell").success
    bare = api.optimize(api.load_cell(path), solver="manual", analysis=False).metrics
    assert system.run(solver="manual")[1].hull_m3 == pytest.approx(bare.hull_m3)
    assert bare.hull_m3 < expected.hull_m3 - 0.5


@pytest.fixture
def tree(tmp_path):
    return api.load_cell_tree(write_cell(tmp_path), None)


def test_every_shape_has_its_size(tree):
    corners = [Point(), Point(x=1.0), Point(y=2.0)]
    body = moveit.CollisionObject(
        id="all",
        header=Header(frame_id="world"),
        primitives=[
            SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[0.5]),
            SolidPrimitive(type=SolidPrimitive.CYLINDER, dimensions=[2.0, 0.25]),
            SolidPrimitive(type=SolidPrimitive.CONE, dimensions=[1.0, 0.1]),
        ],
        primitive_poses=[Pose()] * 3,
        meshes=[Mesh(vertices=corners, triangles=[MeshTriangle(vertex_indices=[0, 1, 2])])],
        mesh_poses=[Pose()],
        planes=[Plane(coef=[0.0, 0.0, 2.0, -3.0])],
        plane_poses=[Pose()],
    )
    *bounded, plane = [shape.mesh.vertices_m for shape in objects_of_scene(scene_with(body), tree).shapes]
    sizes_m = [np.ptp(vertices_m, axis=0) for vertices_m in bounded]
    assert np.allclose(sizes_m, [[1, 1, 1], [0.5, 0.5, 2], [0.2, 0.2, 1], [1, 2, 0]], atol=0.01)
    assert np.allclose(plane[:, 2], 1.5)


def test_an_object_in_another_frame_is_refused(tree):
    with pytest.raises(api.InputError, match="object 'rack': is in the frame 'map'"):
        objects_of_scene(scene_with(box("rack", "map", [1.0, 1.0, 1.0], Pose())), tree)


def test_an_octomap_is_not_left_out_in_silence(tree):
    scene = scene_with()
    scene.world.octomap.octomap.data = [1, 2]
    assert "warning: the planning scene's octomap is left out" in str(objects_of_scene(scene, tree).notes[-1])
