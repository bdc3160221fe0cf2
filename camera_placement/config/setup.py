"""The part of a cell file that names no files: what to watch, with which cameras, and how to search."""

from collections.abc import Collection

from pydantic import Field, field_validator, model_validator

from camera_placement.config.cameras import CameraConfig
from camera_placement.config.mounts import ConstraintsConfig, MountConfig
from camera_placement.config.names import scopes_of, selects
from camera_placement.config.objective import AnalysisConfig, ObjectiveConfig
from camera_placement.config.requirements import RequirementsConfig
from camera_placement.config.search import SolverConfig, VolumeConfig
from camera_placement.config.sweep import SweepConfig
from camera_placement.config.validation import KeyProblem, Name, Number, Section, Vector
from camera_placement.errors import unknown
from camera_placement.files.limits import MAX_CAMERAS


class DatumConfig(Section):
    """A point that can be found in the real cell, such as the foot of a column."""

    position: Vector = Field(description="Where it is. Each camera is measured from its nearest datum.")
    yaw_deg: Number = Field(0, description="The heading of the datum's own x axis, from the cell's +x.")


class Setup(Section):
    """A placement task, apart from its scene and lenses."""

    volume: VolumeConfig | None = Field(None, description="The space to be watched.")
    mounts: dict[Name, MountConfig] = Field({}, description="Places where cameras may go, by name.")
    cameras: list[CameraConfig] = Field([], description="The cameras to place, and those already fixed.")
    datums: dict[Name, DatumConfig] = Field({}, description="Marks in the real cell that a fitter can measure from.")
    constraints: ConstraintsConfig = Field(ConstraintsConfig(), description="What every camera must meet.")
    objective: ObjectiveConfig = Field(ObjectiveConfig(), description="What makes a placement good.")
    solver: SolverConfig = Field(SolverConfig(), description="How to search, and for how long.")
    analysis: AnalysisConfig = Field(AnalysisConfig(), description="What the analysis of a result assumes.")
    requirements: RequirementsConfig = Field(RequirementsConfig(), description="What a placement must meet to pass.")
    sweep: SweepConfig = Field(SweepConfig(), description="How `sweep` looks for the fewest or cheapest cameras.")

    def check_models(self, models: Collection[str]) -> None:
        """Refuse a camera whose model is not one of `models`."""
        for index, camera in enumerate(self.cameras):
            if camera.model not in models:
                raise KeyProblem(("cameras", index, "model"), unknown("camera model", camera.model, models))
        for index, rates in enumerate(self.objective.error_rates):
            if rates.model is not None and rates.model not in models:
                raise KeyProblem(
                    ("objective", "error_rates", index, "model"), unknown("camera model", rates.model, models)
                )
        for index, model in enumerate(self.sweep.models):
            if model not in models:
                raise KeyProblem(("sweep", "models", index), unknown("camera model", model, models))

    def check_links(self, static: Collection[str], moving: Collection[str]) -> None:
        """Refuse a mount on anything but the structure, given the names of its structure and its moving links."""
        for name, mount in self.mounts.items():
            if mount.surface is None:
                continue
            link = mount.surface.link
            if not any(selects(link, part) for part in static):
                known = scopes_of(static)
                absent = f"{unknown('link', link, known)}; it needs geometry, and must not be in `ignore_links`"
                moves = any(selects(link, part) for part in moving)
                reason = f"'{link}' moves, and cameras must stand still" if moves else absent
                raise KeyProblem(("mounts", name, "surface", "link"), reason)

    @field_validator("mounts")
    @classmethod
    def _known_members(cls, mounts: dict[str, MountConfig]) -> dict[str, MountConfig]:
        for name, mount in mounts.items():
            for index, member in enumerate(mount.one_of or ()):
                if member not in mounts:
                    raise KeyProblem((name, "one_of", index), unknown("mount", member, mounts))
                if mounts[member].one_of is not None:
                    raise KeyProblem((name, "one_of", index), f"'{member}' is itself a choice; list its members")
        return mounts

    @field_validator("cameras")
    @classmethod
    def _distinct_names(cls, cameras: list[CameraConfig]) -> list[CameraConfig]:
        seen: set[str] = set()
        for index, camera in enumerate(cameras):
            if repeated := seen.intersection(camera.names):
                raise KeyProblem((index, "name"), f"two cameras are named '{min(repeated)}'")
            seen.update(camera.names)
        if len(seen) > MAX_CAMERAS:
            raise ValueError(f"{len(seen)} cameras are more than the limit of {MAX_CAMERAS}")
        return cameras

    @model_validator(mode="after")
    def _references(self) -> "Setup":
        for index, camera in enumerate(self.cameras):
            if camera.mount is not None and camera.mount not in self.mounts:
                raise KeyProblem(("cameras", index, "mount"), unknown("mount", camera.mount, self.mounts))
        count = sum(len(camera.names) for camera in self.cameras)
        for key, overlap in self.objective.overlaps():
            if overlap > (count or MAX_CAMERAS):
                raise KeyProblem(("objective", *key), f"is {overlap}, more than the {count or MAX_CAMERAS} camera(s)")
        hiding_distance_m = self.requirements.min_hiding_distance or 0
        if hiding_distance_m > self.analysis.horizon:
            raise KeyProblem(
                ("requirements", "min_hiding_distance"),
                f"is {hiding_distance_m:g} m, but distances end at {self.analysis.horizon:g} m; raise analysis.horizon",
            )
        return self
