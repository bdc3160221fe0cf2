"""The names from below `camera_placement.api` that several test files need. When one moves, only this file changes.

A test of one inner module imports that module itself.
"""

from camera_placement.cli.main import main
from camera_placement.config.search import SOLVER_NAMES
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.meshes.reading import mesh_of_triangles
from camera_placement.placement.placement_problem import PlacementProblem
from camera_placement.placement.search_space import SearchSpace
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.queries.occupancy import Occupancy
from camera_placement.scene.scene import Mesh, Part, Role, Scene
from camera_placement.visibility.renderer import Renderer
from camera_placement.visibility.view import Layout

__all__ = [
    "SOLVER_NAMES",
    "Layout",
    "Mesh",
    "Occupancy",
    "Part",
    "PlacementProblem",
    "ReadContext",
    "Renderer",
    "Role",
    "Scene",
    "SearchSpace",
    "VoxelGrid",
    "main",
    "mesh_of_triangles",
]
