"""An intruder who looks for hiding places without the product's help, in cells of turned boxes.

Rays and distances are analytic, and the arm is posed straight from its waypoints. There are no voxels and no pixels.
"""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from camera_placement import api
from support.files import joint, link, robot, write_cell, write_trajectory

RADIUS_M = 0.15
AXIS_M = 0.5
HIP_M = 1.1
TOP_M = 2.0
POSITION_ERROR_M = 0.02
ANGLE_ERROR_DEG = 1.0


def turned(points_m, angle_rad):
    """Turn (..., 3) points about z, by an angle that broadcasts against (...)."""
    x, y, z = np.moveaxis(np.asarray(points_m, float), -1, 0)
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    return np.stack(np.broadcast_arrays(cos * x - sin * y, sin * x + cos * y, z), axis=-1)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


class Box(NamedTuple):
    """A box that is turned about z. Its centre and yaw may be arrays, for several poses at once."""

    centre_m: tuple
    size_m: tuple
    yaw_rad: float = 0.0
    see_through: bool = False

    @classmethod
    def between(cls, low_m, high_m, see_through=False):
        return cls(np.add(low_m, high_m) / 2, np.subtract(high_m, low_m), 0.0, see_through)

    def _own(self, points_m):
        return turned(points_m - np.asarray(self.centre_m), -self.yaw_rad)

    def nearest_m(self, points_m):
        half_m = np.divide(self.size_m, 2)
        return turned(self._own(points_m).clip(-half_m, half_m), self.yaw_rad) + self.centre_m

    def gap_m(self, points_m):
        return np.linalg.norm((np.abs(self._own(points_m)) - np.divide(self.size_m, 2)).clip(0), axis=-1)

    def entry(self, starts_m, ends_m):
        """Where the ray through two points enters the box, as a share of the way between them, or infinity."""
        starts_m, ends_m = self._own(starts_m), self._own(ends_m)
        enters, leaves = 0.0, np.inf
        for axis, side_m in enumerate(self.size_m):
            start_m = starts_m[..., axis]
            way_m = ends_m[..., axis] - start_m + 1e-30
            one, other = (-side_m / 2 - start_m) / way_m, (side_m / 2 - start_m) / way_m
            enters, leaves = np.maximum(enters, np.minimum(one, other)), np.minimum(leaves, np.maximum(one, other))
        return np.where(enters <= leaves, enters, np.inf)


class Camera(NamedTuple):
    """A pinhole camera with 4:3 pixels, x forward and z up. `model` has further keys for its camera model."""

    position_m: tuple
    turn: Rotation
    fov_deg: float = 70
    measures_depth: bool = True
    model: dict | None = None

    @classmethod
    def aimed(cls, position_m, pan_deg, tilt_deg, fov_deg=70, measures_depth=True, **model):
        turn = Rotation.from_euler("ZY", [pan_deg, tilt_deg], degrees=True)
        return cls(position_m, turn, fov_deg, measures_depth, model)

    def has_in_view(self, points_m):
        ahead_m, left_m, up_m = np.moveaxis((points_m - self.position_m) @ self.turn.as_matrix(), -1, 0)
        half_m = ahead_m * math.tan(math.radians(self.fov_deg / 2))
        return (np.abs(left_m) < half_m) & (np.abs(up_m) < 0.75 * half_m)

    def keys(self):
        lens = {"width": 320, "height": 240, "horizontal_fov_deg": self.fov_deg}
        model = self.model or {}
        return ({} if "calibration" in model else lens) | {"measures_depth": self.measures_depth} | model


class Body(NamedTuple):
    """Capsules at their times: (n,) times, (n, 3) centres and (n, 3) unit directions."""

    time_s: np.ndarray
    centre_m: np.ndarray
    direction: np.ndarray
    radius_m: float = RADIUS_M
    axis_m: float = AXIS_M

    @classmethod
    def of(cls, witness):
        one_m, other_m = np.array(witness.ends)[:, None]
        length_m = math.dist(*witness.ends)
        return cls(np.array([witness.time_s]), (one_m + other_m) / 2, unit(other_m - one_m), witness.radius_m, length_m)

    def pick(self, which):
        return Body(self.time_s[which], self.centre_m[which], self.direction[which], self.radius_m, self.axis_m)

    def axis_points_m(self, count):
        return self.centre_m[:, None] + np.linspace(-0.5, 0.5, count)[:, None] * self.axis_m * self.direction[:, None]

    def points_m(self, count):
        """(n, about count, 3) points: most on the skin, and the rest inside, where two cameras' views may cross."""
        index = np.arange(count) + 0.5
        along_m = (index / count - 0.5) * (self.axis_m + 2 * self.radius_m)  # Equal steps have equal areas.
        beyond_m = (np.abs(along_m) - self.axis_m / 2).clip(0)
        around = np.exp(1j * index * math.pi * (3 - math.sqrt(5))) * np.sqrt(self.radius_m**2 - beyond_m**2)
        skin_m = np.column_stack([along_m, around.real, around.imag])
        own_m = np.concatenate([skin_m, skin_m[::8] * 0.7, skin_m[::16] * 0.35])
        side = unit(np.cross(self.direction, [0.3141, 0.5926, 0.7418]))
        return self.centre_m[:, None] + own_m @ np.stack([self.direction, side, np.cross(self.direction, side)], axis=1)


@dataclass(frozen=True)
class World:
    """A cell with one moving box, which turns about the z of its base or slides along its x."""

    structure: tuple
    cameras: tuple
    arm: Box
    waypoints: tuple  # (time, joint position)
    slides: bool = True
    base_m: tuple = (0.0, 0.0, 0.0)
    base_yaw_rad: float = 0.0
    floor_m: float = 0.0
    overlap: int = 1
    faults: dict = field(default_factory=dict)  # `one_is_lost` and `may_be_off`

    def moved(self, yaw_deg, shift_m=(0, 0, 0)):
        """The same cell, turned about z and then shifted."""
        yaw_rad = math.radians(yaw_deg)

        def place(point_m):
            return turned(point_m, yaw_rad) + shift_m

        turn = Rotation.from_euler("z", yaw_rad)
        return replace(
            self,
            structure=[b._replace(centre_m=place(b.centre_m), yaw_rad=b.yaw_rad + yaw_rad) for b in self.structure],
            cameras=[c._replace(position_m=place(c.position_m), turn=turn * c.turn) for c in self.cameras],
            base_m=place(self.base_m),
            base_yaw_rad=self.base_yaw_rad + yaw_rad,
            floor_m=self.floor_m + shift_m[2],
        )

    def joint_at(self, time_s):
        return np.interp(time_s, *np.transpose(self.waypoints))

    def arm_at(self, time_s):
        position = self.joint_at(time_s)
        own_m = np.add(self.arm.centre_m, np.multiply.outer(position * self.slides, [1, 0, 0]))
        yaw_rad = self.base_yaw_rad + position * (not self.slides)
        return Box(turned(own_m, yaw_rad) + self.base_m, self.arm.size_m, yaw_rad)

    def times_seen(self, time_s, points_m):
        """By how many cameras each of (n, m, 3) points is seen free, at (n,) times."""
        arm = self.arm_at(time_s[:, None])
        count = np.zeros(points_m.shape[:2], int)
        for camera in self.cameras:
            start_m = np.asarray(camera.position_m, float)
            static = np.min([box.entry(start_m, points_m) for box in self.structure if not box.see_through], axis=0)
            moving = arm.entry(start_m, points_m)
            # Without depth, a pixel that shows the arm tells nothing about the space in front of it.
            is_free = moving > 1 if camera.measures_depth else moving >= static
            count += camera.has_in_view(points_m) & (static > 1) & is_free
        return count

    def hides(self, body, points):
        return (self.times_seen(body.time_s, body.points_m(points)) < self.overlap).all(axis=1)

    def clearance_m(self, body, points=51):
        """The room between each body and the nearest box, or the greatest height."""
        axis_m = body.axis_points_m(points)
        gaps_m = [box.gap_m(axis_m) for box in [*self.structure, self.arm_at(body.time_s[:, None])]]
        heights_m = axis_m[..., 2] - self.floor_m
        return np.min([*gaps_m, heights_m, TOP_M - heights_m], axis=(0, 2)) - body.radius_m

    def height_m(self, body, points=200):
        """The least height of a point of each body over the structure below it."""
        lowest_m = body.axis_points_m(11) - [0, 0, body.radius_m]
        points_m = np.concatenate([body.points_m(points), lowest_m], axis=1)
        return np.min([box.entry(points_m, points_m - [0, 0, 1]) for box in self.structure], axis=(0, 2))

    def gaps_m(self, body, points=51):
        """Each body's straight gap from the arm, and the least gap along a line that no structure is on."""
        axis_m = body.axis_points_m(points)
        nearest_m = self.arm_at(body.time_s[:, None]).nearest_m(axis_m)
        gaps_m = (np.linalg.norm(nearest_m - axis_m, axis=2) - body.radius_m).clip(0)
        is_clear = np.min([box.entry(axis_m, nearest_m) for box in self.structure], axis=0) >= 1
        return gaps_m.min(axis=1), np.where(is_clear, gaps_m, np.inf).min(axis=1)

    def as_in(self, witness):
        """The cell with the cameras that work in a witness, where it has them."""
        cameras = [
            self.cameras[int(each.name[1:])]._replace(
                position_m=each.position, turn=Rotation.from_quat(each.orientation)
            )
            for each in witness.cameras
        ]
        return replace(self, cameras=cameras)

    def load(self, folder, cell=None, objective=None, **sections):
        """Write the cell's files, and load them. Camera i is named `c<i>`. A section of None is left out."""
        folder.mkdir(exist_ok=True)
        elements = [link("world", None), _link("arm", self.arm)]
        for index, box in enumerate(self.structure):
            elements += [_link(f"box{index}", box), joint(f"fix{index}", "world", f"box{index}")]
        low, high = min(at for _, at in self.waypoints), max(at for _, at in self.waypoints)
        inner = (
            f'{_origin(self.base_m, self.base_yaw_rad)}<axis xyz="{"1 0 0" if self.slides else "0 0 1"}"/>'
            f'<limit lower="{low}" upper="{high}" effort="1" velocity="100"/>'
        )
        elements.append(joint("drive", "world", "arm", "prismatic" if self.slides else "revolute", inner))

        cameras = []
        for index, camera in enumerate(self.cameras):
            pose = api.CameraPose(tuple(map(float, camera.position_m)), tuple(camera.turn.as_quat().tolist()))
            angles = dict(zip(["pan_deg", "tilt_deg", "roll_deg"], map(float, pose.angles_deg), strict=True))
            cameras.append({"name": f"c{index}", "model": f"m{index}", "position": list(pose.position_m), **angles})
        corners_m = np.add([*self.base_m[:2], self.floor_m], [[-2, -2, 0], [2, 2, TOP_M]]).tolist()
        usual = {
            "trajectories": write_trajectory(folder, ["drive"], [(float(t), [float(q)]) for t, q in self.waypoints]),
            "time_steps": 2,
            "volume": {"min": corners_m[0], "max": corners_m[1], "voxel_size": 0.25},
            "camera_models": {f"m{index}": camera.keys() for index, camera in enumerate(self.cameras)},
            "cameras": cameras,
            "objective": {"overlap": self.overlap, **(objective or {})},
            "analysis": {"horizon": 1.0, "trials": 1, **sections.pop("analysis", {})},
        }
        clear = [f"box{index}" for index, box in enumerate(self.structure) if box.see_through]
        sections = {key: value for key, value in (usual | sections).items() if value is not None}
        return api.load_cell(write_cell(folder, robot(*elements), {"see_through": clear, **(cell or {})}, **sections))


def _origin(position_m, yaw_rad):
    return '<origin xyz="{} {} {}" rpy="0 0 {}"/>'.format(*position_m, yaw_rad)


def _link(name, box):
    return link(name, '<box size="{} {} {}"/>'.format(*box.size_m), _origin(box.centre_m, box.yaw_rad))


FLOOR = Box.between((-8, -8, -0.1), (8, 8, 0))


def random_camera(rng, is_overhead):
    bearing_deg = rng.uniform(0, 360)
    away_m, height_m = rng.uniform([0, 3.4], [1.2, 4.2]) if is_overhead else rng.uniform([2.6, 0.6], [3.2, 3.2])
    position_m = turned([away_m, 0, height_m], math.radians(bearing_deg))
    x, y, z = rng.normal([0, 0, 0.6], 0.15) - position_m
    angles_deg = math.degrees(math.atan2(y, x)), math.degrees(math.atan2(-z, math.hypot(x, y)))
    return Camera.aimed(position_m, *angles_deg, rng.uniform(75, 95), bool(rng.random() < 0.6))


def random_world(seed):
    """An arm among tables and screens. The seed's remainders choose the faults, so that a few seeds have them all."""
    rng = np.random.default_rng(seed)
    overlap = 2 if seed % 3 == 2 else 1
    faults = {"one_is_lost": seed % 4 == 1, "may_be_off": seed % 5 in (1, 3)}
    count = rng.integers(overlap + faults["one_is_lost"], 5)
    cameras = [random_camera(rng, index < overlap + faults["one_is_lost"]) for index in range(count)]

    slides = bool(rng.random() < 0.5)
    length_m, thickness_m, height_m = rng.uniform([0.4, 0.06, 0.3], [0.7, 0.16, 1.1])
    arm = Box((0 if slides else length_m / 2, 0, 0), (length_m, thickness_m, thickness_m))
    times_s = np.cumsum([0, *rng.uniform(0.2, 3, 3)])
    waypoints = list(zip(times_s, rng.uniform(-1, 1, 4) * (0.4 if slides else 2), strict=True))

    structure = [FLOOR]
    if not slides:
        structure.append(Box.between((-0.07, -0.07, 0), (0.07, 0.07, height_m - thickness_m / 2 - 0.01)))
    for is_table in [True] * rng.integers(1, 3) + [False] * rng.integers(0, 3):
        bearing_rad = rng.uniform(0, 2 * math.pi)
        if is_table:
            size_m = (*rng.uniform([0.45, 0.7], [0.9, 1.4]), 0.04)
            centre_m = [rng.uniform(1.1, 1.5), 0, rng.uniform(0.4, 1)]
        else:
            size_m = (0.04, *rng.uniform([0.6, 0.9], [1.4, 1.9]))
            centre_m = [rng.uniform(0.9, 1.4), 0, size_m[2] / 2]
        is_clear = not is_table and bool(rng.random() < 0.25)
        structure.append(Box(turned(centre_m, bearing_rad), size_m, bearing_rad + rng.uniform(-0.5, 0.5), is_clear))
    base = (0, 0, height_m), rng.uniform(0, 2 * math.pi)
    return World(structure, cameras, arm, waypoints, slides, *base, overlap=overlap, faults=faults)


def faulty_worlds(world, rng):
    """The cell without each camera that may be lost, and with the others off by the whole error if they may be."""
    for lost in range(len(world.cameras)) if world.faults.get("one_is_lost") else [None]:
        cameras = [camera for index, camera in enumerate(world.cameras) if index != lost]
        if world.faults.get("may_be_off"):
            cameras = [
                camera._replace(
                    position_m=camera.position_m + POSITION_ERROR_M * unit(rng.normal(size=3)),
                    turn=camera.turn * Rotation.from_rotvec(ANGLE_ERROR_DEG * unit(rng.normal(size=3)), degrees=True),
                )
                for camera in cameras
            ]
        yield replace(world, cameras=cameras)


def _nearest_first(world, body, below_m):
    """Those of some bodies that seem hidden and are nearer than a distance, with their distances."""
    body = body.pick(world.clearance_m(body, 11) >= 0)
    body = body.pick(world.gaps_m(body, 11)[1] < below_m)
    for points in (6, 80):
        body = body.pick(world.hides(body, points))
    body = body.pick(world.height_m(body, 8) <= HIP_M)
    gaps_m = world.gaps_m(body, 11)[1]
    return body.pick(gaps_m.argsort()), np.sort(gaps_m)


def _varied(world, body, rng, spread, count):
    """Some bodies, and then so many random variations of them."""
    (first_s, _), *_, (last_s, _) = world.waypoints
    originals = len(body.time_s)
    body = body.pick(np.arange(originals + count) % originals)
    steps = rng.normal(size=(7, originals + count)) * spread * (rng.random((7, originals + count)) < 0.6)
    steps[:, :originals] = 0
    times_s = (body.time_s + steps[0] * (last_s - first_s)).clip(first_s, last_s)
    return Body(times_s, body.centre_m + steps[1:4].T, unit(body.direction + 2 * steps[4:].T))


def _badness(world, body):
    """Low for a body that is near, mostly hidden, and nearly fits."""
    seen = (world.times_seen(body.time_s, body.points_m(24)) >= world.overlap).mean(axis=1)
    misfit_m = (-world.clearance_m(body, 5)).clip(0) + (world.height_m(body, 2) - HIP_M).clip(0, 1)
    return seen + 4 * misfit_m + 0.1 * world.gaps_m(body, 3)[1].clip(max=3)


def _crept_into_cover(world, body, rng, count=30):
    """The most promising of some bodies, each moved to where less of it is seen. This finds the narrow places."""
    body = body.pick(_badness(world, body).argsort()[:count])
    for spread in np.geomspace(0.15, 0.02, 12):
        tried = _varied(world, body, rng, spread, 11 * count)
        body = tried.pick(_badness(world, tried).reshape(-1, count).argmin(axis=0) * count + np.arange(count))
    return _varied(world, body, rng, 0.03, 20 * count)


def _walk_nearer(world, body, rng, rounds):
    """Yield one body and ever nearer ones, which all seem hidden."""
    gap_m = math.inf
    for spread in np.geomspace(0.25, 0.005, rounds):
        tried, gaps_m = _nearest_first(world, _varied(world, body, rng, spread, 80), gap_m)
        hidden = np.flatnonzero(world.hides(tried.pick(slice(4)), 1200))
        if len(hidden):
            body, gap_m = tried.pick(hidden[:1]), gaps_m[hidden[0]]
            yield body


def nearest_hidden(world, seed, around=None, starts=2, rounds=20, draws=2000):
    """The distance of the nearest hidden body that is found, and that body. The true distance is at most this.

    Only a body with a clear line to the arm counts. Each is checked at points 5 mm apart. The search starts all over
    the cell, or `around` one body.
    """
    rng = np.random.default_rng(seed)
    best = math.inf, None
    for faulty in faulty_worlds(world, rng):
        times_s = rng.uniform(world.waypoints[0][0], world.waypoints[-1][0], draws)
        centres_m = faulty.arm_at(times_s).centre_m + rng.normal(size=(draws, 3)) * 0.8
        centres_m[:, 2] = world.floor_m + RADIUS_M + 1.5 * rng.random(draws) ** 2
        directions = unit(rng.normal(size=(draws, 3)) * np.where(rng.random((draws, 1)) < 0.5, [1, 1, 0.05], 1))
        drawn = Body(times_s, centres_m, directions) if around is None else _varied(faulty, around, rng, 0.1, draws)
        drawn = _crept_into_cover(faulty, drawn, rng)
        drawn, _ = _nearest_first(faulty, drawn, min(best[0] + 0.2, 1.5))
        for start in range(min(starts, len(drawn.time_s))):
            for body in reversed(list(_walk_nearer(faulty, drawn.pick([start]), rng, rounds))):
                gap_m = faulty.gaps_m(body)[1][0]
                if gap_m >= best[0]:
                    break
                if faulty.clearance_m(body, 501)[0] >= 0 and faulty.hides(body, 30_000)[0]:
                    best = gap_m, body
    return best
