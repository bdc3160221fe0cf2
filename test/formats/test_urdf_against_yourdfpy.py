"""The URDF reader and the forward kinematics, against those of yourdfpy."""

import numpy as np
import pytest
import yourdfpy
from support.files import joint, link, robot, scene_of

from camera_placement.formats.urdf.reading import parse_urdf
from camera_placement.scene.kinematics import KinematicTree


def random_urdf(random):
    """A branching tree with every kind of joint, and with optional elements left out at random."""

    def maybe(text):
        return text if random.random() < 0.75 else ""

    def triple(name):
        return f' {name}="{" ".join(map(str, random.uniform(-3, 3, 3)))}"'

    def origin():
        return maybe(f"<origin{maybe(triple('xyz'))}{maybe(triple('rpy'))}/>")

    elements = [link("link_0")]
    for index, kind in enumerate(["revolute", "prismatic", "continuous", "fixed"] * 3, start=1):
        axis = random.normal(size=3)
        inner = origin() + maybe(f'<axis xyz="{" ".join(map(str, axis / np.linalg.norm(axis)))}"/>')
        if index in (5, 6, 7):
            inner += '<mimic joint="joint_1"' + maybe(' multiplier="-0.7"') + maybe(' offset="0.2"') + "/>"
        elements.append(link(f"link_{index}", origin=origin()))
        elements.append(joint(f"joint_{index}", f"link_{random.integers(index)}", f"link_{index}", kind, inner))
    return robot(*elements)


@pytest.mark.parametrize("seed", range(10))
def test_links_and_shapes_are_where_yourdfpy_puts_them(tmp_path, seed):
    random = np.random.default_rng(seed)
    text = random_urdf(random)
    (tmp_path / "robot.urdf").write_text(text)
    peer = yourdfpy.URDF.load(str(tmp_path / "robot.urdf"))
    positions = {name: random.uniform(-2, 2) for name in peer.actuated_joint_names}
    peer.update_cfg(positions)

    description = parse_urdf(text, tmp_path)
    poses = KinematicTree(description).root_from_links({name: np.array([q]) for name, q in positions.items()}, 1)

    assert [own.name for own in description.links] == list(peer.link_map)
    for own in description.links:
        assert poses[own.name][0] == pytest.approx(peer.get_transform(own.name, "link_0"), abs=1e-6)
        origin = peer.link_map[own.name].collisions[0].origin
        assert own.collisions[0].link_from_shape == pytest.approx(np.eye(4) if origin is None else origin)


def test_a_collision_shape_takes_the_first_definition_of_its_links_material(tmp_path):
    geometry = '<geometry><sphere radius="1"/></geometry>'
    painted = f'<link name="a"><visual>{geometry}<material name="m"/></visual><collision>{geometry}</collision></link>'
    materials = [f'<material name="m"><color rgba="{rgba}"/></material>' for rgba in ("red", "2, 0.5, 0, 1", "0 0 1 1")]
    assert scene_of(tmp_path, robot(painted, *materials)).parts[0].rgba == (1, 0.5, 0, 1)
