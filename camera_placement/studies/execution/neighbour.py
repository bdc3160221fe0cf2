"""Begin a search at the best placement of a similar set of cameras."""

from collections import Counter
from dataclasses import dataclass

from camera_placement.model.result import PlacedCamera
from camera_placement.placement.search_space import SearchSpace
from camera_placement.scoring.simulator import Simulator
from camera_placement.scoring.survey import Survey


@dataclass(frozen=True)
class Neighbour:
    """A placement with more, fewer or other cameras in one entry of `cameras`.

    Attributes:
        varied: The cameras of that entry.
        others: The cameras of all other entries.
    """

    varied: tuple[PlacedCamera, ...]
    others: tuple[PlacedCamera, ...]

    def start(self, simulator: Simulator) -> list[PlacedCamera]:
        """Return a start for the simulator's cell that keeps as much of this placement as it can.

        A camera takes the pose of one of its own model, or else of another model, or else its manual pose.
        """
        search_space = SearchSpace(simulator.cell)
        other_names = {camera.name for camera in self.others}
        manual = search_space.cameras(search_space.manual())
        waiting = [camera for camera in manual if camera.name not in other_names]
        donors = self._most_useful(simulator, Counter(camera.model for camera in waiting))

        start = list(self.others)
        for camera in list(waiting):
            donor = next((each for each in donors if each.model == camera.model), None)
            if donor is not None:
                start.append(PlacedCamera.at(camera.name, camera.model, donor.pose))
                donors.remove(donor)
                waiting.remove(camera)
        for camera in waiting:
            pose = donors.pop().pose if donors else camera.pose
            start.append(PlacedCamera.at(camera.name, camera.model, pose))
        return start

    def _most_useful(self, simulator: Simulator, wanted: Counter[str]) -> list[PlacedCamera]:
        """Drop the varied camera that is missed least, until no more are left than are `wanted` of all models."""
        kept = list(self.varied)
        if len(kept) <= wanted.total():
            return kept

        cameras = [*self.others, *self.varied]
        views = simulator.objective_renderer.views(simulator.optics(cameras), simulator.space.layout)
        view_of = {camera.name: view for camera, view in zip(cameras, views, strict=True)}

        def cost_without(dropped: PlacedCamera) -> float:
            rest = [camera for camera in (*self.others, *kept) if camera is not dropped]
            models = [camera.model for camera in rest]
            survey = Survey(simulator.space, [view_of[camera.name] for camera in rest], models=models)
            return simulator.objective.cost(survey)

        while len(kept) > wanted.total():
            surplus = Counter(camera.model for camera in kept) - wanted
            kept.remove(min((camera for camera in kept if camera.model in surplus), key=cost_without))
        return kept
