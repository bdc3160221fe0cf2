"""The mounts that a cell describes."""

from camera_placement.config.cameras import CameraConfig
from camera_placement.config.mounts import DEFAULT_OFFSET_M, MountConfig
from camera_placement.errors import blame
from camera_placement.model.cell import Cell
from camera_placement.placement.mounts.base import Mount
from camera_placement.placement.mounts.box import BoxMount
from camera_placement.placement.mounts.choice import ChoiceMount
from camera_placement.placement.mounts.line import LineMount
from camera_placement.placement.mounts.polygon import PolygonMount
from camera_placement.placement.mounts.surface import SurfaceMount
from camera_placement.scene.queries.structure import Structure
from camera_placement.scene.scene import Scene


def mounts_of(cell: Cell) -> dict[str, Mount]:
    """All of a cell's mounts, by name. They are built once, because a surface takes long to survey."""
    configs = cell.setup.mounts
    structure = cell.structure if any(config.surface for config in configs.values()) else None
    clearance_m = cell.setup.constraints.structure_clearance
    return dict(cell.scene.prepared(_built, list(configs.items()), clearance_m, structure))


def _built(
    _scene: Scene, configs: list[tuple[str, MountConfig]], clearance_m: float, structure: Structure | None
) -> dict[str, Mount]:
    mounts = {}
    for name, config in configs:
        if config.one_of is None:
            with blame(f"mounts.{name}"):
                mounts[name] = _shape(config, clearance_m, structure)
    for name, config in configs:
        if config.one_of is not None:
            members = [mounts[member] for member in dict.fromkeys(config.one_of)]
            mounts[name] = ChoiceMount(members) if len(members) > 1 else members[0]
    return mounts


def mount_of(camera: CameraConfig, mounts: dict[str, Mount]) -> Mount:
    """Where an entry of `cameras` may go."""
    return mounts[str(camera.mount)] if camera.position is None else BoxMount(camera.position, camera.position)


def _shape(config: MountConfig, clearance_m: float, structure: Structure | None) -> Mount:
    if config.line is not None:
        return LineMount(config.line)
    if config.polygon is not None:
        return PolygonMount(config.polygon)
    if config.surface is not None:
        assert structure is not None
        surface = config.surface
        offset_m = surface.offset or max(DEFAULT_OFFSET_M, clearance_m)
        return SurfaceMount(surface.link, offset_m, surface.within, structure)
    return BoxMount(config.given_points[0], config.given_points[-1])
