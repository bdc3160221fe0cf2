"""The cell's links, kept so that they can be posed at joint positions that the cell file does not hold."""

from collections.abc import Mapping
from dataclasses import dataclass

from camera_placement.files.read_context import ReadContext
from camera_placement.scene.kinematics import KinematicTree, Positions
from camera_placement.scene.mechanism import Mechanism
from camera_placement.scene.scene import Part
from camera_placement.scene.sources.link_shapes import LinkShape


@dataclass(frozen=True, eq=False)
class Articulation:
    """The structure and the robots, without their motion and without people.

    Attributes:
        tree: The links and joints.
        held: The cell file's positions of the joints that no trajectory moves.
        shapes: The meshes on the links.
    """

    tree: KinematicTree
    held: Mapping[str, float]
    shapes: tuple[LinkShape, ...]

    def parts(self, positions: Positions, steps: int, context: ReadContext) -> list[Part]:
        """Pose the shapes.

        Args:
            positions: The (steps,) positions of some joints, in radians or metres. The others are held, or at 0.
            steps: The number of poses.
            context: Takes a warning for each joint that is past its limits.

        Returns:
            One part for each shape. It is robot if one of the joints in `positions` carries it, and else structure.
        """
        mechanism = Mechanism(self.tree, self.held, context.without_notes())
        checker = Mechanism(self.tree, {}, context)
        for joint, values in positions.items():
            checker.warn_past_limits(joint, values, "a frame")
        return mechanism.parts(self.shapes, positions, steps)
