"""Decide whether the frames bear a pose out. A small residual does not: wrong poses have one too."""

from typing import NamedTuple

import numpy as np
from scipy import linalg, ndimage

from camera_placement.cameras.lens import Lens
from camera_placement.cameras.sensor import Mask
from camera_placement.commissioning.locating.alignment import FEWEST_PAIRS, pairs_by_pixel
from camera_placement.commissioning.locating.image_pairs import (
    AGREEMENT_M,
    CameraFrames,
    ImagePair,
    Transform,
    compare_pixels,
    share,
)
from camera_placement.commissioning.locating.surface_samples import visible_samples
from camera_placement.model.verification import PixelMatch

LEAST_SUPPORT = 0.75
LEAST_SUPPORT_IN_A_DIRECTION = 0.5

_FEWEST_ROBOT_PIXELS = 100  # A smaller piece of the robot is all edge, and proves nothing.
_COVERED_WEIGHT = 0.25  # Something may well stand in front of a surface, but nothing is seen through it.
_LARGE_HOLE = np.ones((3, 3), bool)
_SAMPLES = 12_000


class Votes(NamedTuple):
    """How many of the model's pixels speak for a pose, and how many against."""

    in_favour: float
    against: float

    @property
    def support(self) -> float:
        """The share of the votes that are in favour."""
        return share(self.in_favour, self.in_favour + self.against)

    @property
    def confirms_robot(self) -> bool:
        """Whether these votes, of the robot's pixels, show that it is where the model has it."""
        return self.in_favour + self.against >= _FEWEST_ROBOT_PIXELS and self.support >= LEAST_SUPPORT

    @property
    def refutes_robot(self) -> bool:
        """Whether these votes, of the robot's pixels, show that it is not where the model has it."""
        return self.in_favour + self.against >= _FEWEST_ROBOT_PIXELS and self.support < LEAST_SUPPORT


class Evidence(NamedTuple):
    """What the frames say of a pose.

    Attributes:
        whole: The votes of all the model's pixels, in all frames.
        robot_by_frame: The votes of the robot's pixels, by the frame's index.
        weakest_support: The support among the surfaces that fix the pose in its worst supported direction.
    """

    whole: Votes
    robot_by_frame: dict[int, Votes]
    weakest_support: float

    @property
    def robot(self) -> Votes:
        """The votes of the robot's pixels, in all frames."""
        return Votes(*np.sum(list(self.robot_by_frame.values()), axis=0))

    @property
    def misfit_frames(self) -> list[int]:
        """The indices of the frames in which the robot is not where the model has it."""
        return [index for index, votes in self.robot_by_frame.items() if votes.refutes_robot]


def evidence_for(frames: CameraFrames, optical_from_world: Transform) -> Evidence:
    """Compare the frames with the model as it looks from a pose."""
    whole = []
    robot_by_frame = {}
    for pair in frames.pairs(optical_from_world):
        in_favour, against = _votes_by_pixel(pair, frames.lens)
        whole.append([in_favour.sum(), against.sum()])
        robot_by_frame[pair.frame_index] = Votes(in_favour[pair.is_robot].sum(), against[pair.is_robot].sum())
    return Evidence(Votes(*np.sum(whole, axis=0)), robot_by_frame, _weakest_support(frames, optical_from_world))


def _votes_by_pixel(pair: ImagePair, lens: Lens) -> tuple[Mask, np.ndarray]:
    matches = compare_pixels(pair, lens)
    shows_model = np.isfinite(pair.simulated_m)
    against = (matches == PixelMatch.ABSENT).astype(float)
    against[shows_model & (matches == PixelMatch.UNMODELLED)] = _COVERED_WEIGHT

    # A hole is mostly the sensor's fault. But where the background gives no readings, it is how a missing part looks.
    silent_background = share((matches[~shows_model] == PixelMatch.NOTHING).sum(), matches.size)
    against[ndimage.binary_opening(matches == PixelMatch.HOLE, _LARGE_HOLE)] = silent_background
    return matches == PixelMatch.AGREES, against


def _weakest_support(frames: CameraFrames, optical_from_world: Transform) -> float:
    """Return the least share, over all motions of the camera, that agreeing surfaces have in resisting the motion.

    A pose that has slid along the floor still agrees at most pixels, but at none of those that a slide would change.
    With A the matrix of `Pairs.normal_equations`, this is the least eigenvalue of A_agreeing against A_all.
    """
    samples = visible_samples(frames, optical_from_world, _SAMPLES)
    pairs = pairs_by_pixel(frames, samples, optical_from_world)
    errors_m = pairs.scaled_errors_m
    agrees = abs(errors_m) <= AGREEMENT_M
    if agrees.sum() < FEWEST_PAIRS:
        return 0.0
    vote_weights = np.where(errors_m > AGREEMENT_M, _COVERED_WEIGHT, 1)
    agreeing, _ = pairs._replace(weights=pairs.weights * agrees).normal_equations(pairs.normals)
    voting, _ = pairs._replace(weights=pairs.weights * vote_weights).normal_equations(pairs.normals)

    # A motion that nothing resists has no votes against it. The uncertainty deals with that.
    free = 1e-9 * np.trace(voting) * np.eye(6)
    return float(linalg.eigvalsh(agreeing + free, voting + free)[0])
