"""Put a cell file's URDF, meshes, motion and people together into a Scene."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from camera_placement.config.cell_file import CellFile, ProgramConfig
from camera_placement.config.motion import RandomPosesConfig
from camera_placement.config.people import PersonConfig
from camera_placement.config.world import WorkCellConfig
from camera_placement.errors import InputError, blame
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.urdf.reading import parse_urdf, read_urdf
from camera_placement.loading.additions import AdditionReader
from camera_placement.loading.choices import Choices
from camera_placement.loading.coarse_links import warn_of_coarse_links
from camera_placement.loading.link_shapes import link_shapes
from camera_placement.loading.mechanism import Mechanism
from camera_placement.loading.mesh_store import MeshStore
from camera_placement.loading.motion.playback import supplied_playback
from camera_placement.loading.people.person import Person
from camera_placement.loading.sampling import Sampler
from camera_placement.scene.articulation import Articulation, LinkShape
from camera_placement.scene.description import Description, without_urdf
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.scene import Part, Scene
from camera_placement.scene.trajectory import Trajectory


def assemble_scene(
    config: CellFile,
    folder: Path,
    context: ReadContext,
    urdf_text: str | None = None,
    given_trajectories: Sequence[Trajectory] | None = None,
    given_shapes: Sequence[LinkShape] = (),
) -> Scene:
    """Read every file that a cell file names, and sample the motion.

    Args:
        config: The cell file.
        folder: Where its relative paths start.
        context: Finds and reads the files, and takes the notes.
        urdf_text: Plain URDF to use in place of `cell.urdf`.
        given_trajectories: Motion to use in place of `trajectories`, those of `programs` too.
        given_shapes: Geometry to add to the links that it names.

    Returns:
        The scene at the cell's time steps, with its denser motion.
    """
    description = _description(config.cell, urdf_text, folder, context)
    tree = KinematicTree(description)
    choices = Choices(config.cell, tree.links, context)
    description = choices.with_geometry(description)

    with blame("cell.joint_positions"):
        mechanism = Mechanism(tree, config.cell.joint_positions, context)
    if given_trajectories is not None:
        config = _without_trajectories(config, context)
    mechanism.play_files(config.trajectories, folder)
    for trajectory in given_trajectories or ():
        mechanism.play(supplied_playback(trajectory, tree, context))
    if given_trajectories and config.random_poses is not None:
        config = config.model_copy(update={"random_poses": _without_joints(config.random_poses, mechanism.played)})

    store = MeshStore(config.cell.gltf_up, context)
    with blame("cell.urdf"):
        shapes = list(link_shapes(description, config.cell.geometry, config.cell.ignore_links, store, context))
    shapes = choices.marked(shapes)
    warn_of_coarse_links(description, config.cell, shapes, context)
    reader = AdditionReader(config.cell, tree, choices, store, folder, context)
    additions = reader.read_all(config.cell.meshes, "cell.meshes")
    shapes += [shape for addition in additions if not addition.moves for shape in addition.shapes]
    shapes += choices.marked(given_shapes)

    everyone = [*config.people, *(person for program in config.programs.values() for person in program.people)]
    has_zones = any(person.zone for person in everyone)
    glass = list(_ignored_shapes(description, config.cell, store, context)) if has_zones else []
    objects = [addition for addition in additions if addition.moves]
    shared = Sampler(config, mechanism, shapes, glass, objects, _people(config.people, 0, reader), context)

    programs = {}
    for name, program in config.programs.items():
        with blame(f"programs.{name}"):
            programs[name] = _with_program(shared, program, reader)
    samplers = list(programs.values()) or [shared]
    choices.finish([*shapes, *(shape for each in samplers for addition in each.objects for shape in addition.shapes)])

    scene = _scene_of_programs(programs, context) if programs else shared.scene()
    _note_idle_joints(tree, [*scene.moving_joints, *mechanism.held], context)
    return replace(scene, articulation=Articulation(tree, mechanism.held, tuple(shapes)))


def _people(configs: Sequence[PersonConfig], earlier: int, reader: AdditionReader) -> list[Person]:
    people = []
    for index, person in enumerate(configs):
        with blame(f"people[{index}]"):
            people.append(Person(earlier + index, person, reader.folder, reader.store, reader.context))
    return people


def _with_program(shared: Sampler, program: ProgramConfig, reader: AdditionReader) -> Sampler:
    """Add a program's motion, objects and people to those that all programs share."""
    config = shared.config
    mechanism = shared.mechanism.copy()
    mechanism.play_files(program.trajectories, reader.folder)
    random_poses = config.random_poses and _without_joints(config.random_poses, mechanism.played)
    settings = {"time_steps": program.time_steps or config.time_steps, "random_poses": random_poses}
    return replace(
        shared,
        config=config.model_copy(update=settings),
        mechanism=mechanism,
        objects=[*shared.objects, *reader.read_all(program.meshes, "meshes", len(config.cell.meshes) + 1)],
        people=[*shared.people, *_people(program.people, len(shared.people), reader)],
    )


def _scene_of_programs(programs: Mapping[str, Sampler], context: ReadContext) -> Scene:
    """A link that moves in any program is a robot in all, because it cannot be part of the cameras' background."""
    joints_by_program = {name: sampler.moving_joints() for name, sampler in programs.items()}
    all_joints = list(dict.fromkeys(joint for joints in joints_by_program.values() for joint in joints))
    scenes = {}
    for name, sampler in programs.items():
        resting = [joint for joint in all_joints if joint not in joints_by_program[name]]
        if resting:
            context.note(f"in program '{name}' these joints stand still, but count as a robot's: {', '.join(resting)}")
        with blame(f"programs.{name}"):
            scenes[name] = replace(sampler, resting_joints=resting).scene()
    return _joined(scenes)


def _note_idle_joints(tree: KinematicTree, placed: Collection[str], context: ReadContext) -> None:
    idle = [joint for joint, variables in tree.variables_of.items() if not set(variables) & set(placed)]
    if idle:
        context.note(f"these floating or planar joints stay at their origin: {', '.join(idle)}")


def _without_trajectories(config: CellFile, context: ReadContext) -> CellFile:
    """Make way for supplied motion. The programs keep their people and objects."""
    if names := ", ".join(name for name, program in config.programs.items() if program.trajectories):
        context.warn(f"the supplied motion replaces that of these programs too, so theirs is not checked: {names}")
    programs = {name: program.model_copy(update={"trajectories": []}) for name, program in config.programs.items()}
    return config.model_copy(update={"trajectories": [], "programs": programs})


def _without_joints(config: RandomPosesConfig, played: Collection[str]) -> RandomPosesConfig | None:
    """Motion that a program supplies takes the place of random poses too."""
    joints = [joint for joint in config.joints if joint not in played]
    if config.joints and not joints:
        return None
    limits = {joint: span for joint, span in config.limits.items() if joint not in played}
    return config.model_copy(update={"joints": joints, "limits": limits})


def _description(config: WorkCellConfig, urdf_text: str | None, folder: Path, context: ReadContext) -> Description:
    if urdf_text is not None:
        return parse_urdf(urdf_text, folder, context)
    with blame("cell.urdf"):
        if config.urdf is None and config.meshes:
            context.warn("the cell has no `urdf`, so no robot is in it, and none blocks a view")
            return without_urdf()
        if config.urdf is None:
            raise InputError("is required")
        return read_urdf(context.find(config.urdf, folder), config.xacro_args, context)


def _ignored_shapes(
    description: Description, config: WorkCellConfig, store: MeshStore, context: ReadContext
) -> Iterator[LinkShape]:
    """Cameras see through `ignore_links`, but nobody can stand in them."""
    links = {link.name for link in description.links}
    for link in filter(links.__contains__, config.ignore_links):
        try:
            yield from link_shapes(description, "auto", links - {link}, store, context.without_notes())
        except InputError as error:
            context.warn(f"people in a zone may stand inside the ignored link '{link}': {error}")


def _joined(scenes: Mapping[str, Scene]) -> Scene:
    """Return one scene for some programs, given by name. They must have the same structure and moving joints."""
    each = list(scenes.values())
    first = each[0]
    if not any(part.dynamic for scene in each for part in scene.parts):
        denser_motion = None
    else:  # A program in which nothing moves has no more steps than its own.
        denser = {name: scene.denser_motion or replace(scene, parts=()) for name, scene in scenes.items()}
        denser_motion = _motion_of(denser)

    speeds_m_per_s = [
        np.full(scene.time_steps, np.nan) if scene.robot_speeds_m_per_s is None else scene.robot_speeds_m_per_s
        for scene in each
    ]
    motion = _motion_of(scenes)
    return replace(
        motion,
        parts=(*(part for part in first.parts if not part.dynamic), *motion.parts),
        moving_joints={joint: np.concatenate([s.moving_joints[joint] for s in each]) for joint in first.moving_joints},
        articulated=first.articulated,
        denser_motion=denser_motion,
        robot_speeds_m_per_s=np.concatenate(speeds_m_per_s),
        motions=tuple(own for scene in each for own in scene.motions),
    )


def _motion_of(scenes: Mapping[str, Scene]) -> Scene:
    """Join the dynamic parts. One that a program lacks is absent at that program's steps."""
    each = list(scenes.values())
    by_program = [_by_identity(scene.parts) for scene in each]
    parts = []
    for key, example in {key: part for own in by_program for key, part in own.items()}.items():
        pieces = [
            own.get(key) or _absent(example, scene.time_steps) for own, scene in zip(by_program, each, strict=True)
        ]
        parts.append(pieces[0].followed_by(*pieces[1:]))

    times_s = np.concatenate([scene.times_s for scene in each])
    programs = tuple(name for name, scene in scenes.items() for _ in scene.times_s)
    return Scene(each[0].frame, times_s, tuple(parts), program_by_step=programs)


def _by_identity(parts: Sequence[Part]) -> dict[object, Part]:
    """Return the dynamic parts under keys that are the same for the same part in every program."""
    found: dict[object, Part] = {}
    uses: Counter[object] = Counter()
    for part in parts:
        if part.dynamic:
            kind = (part.name, part.role, part.inside, part.opaque, part.mesh)
            uses[kind] += 1
            found[kind, uses[kind]] = part
    return found


def _absent(part: Part, steps: int) -> Part:
    """It keeps a pose that it really has, so that the bounds of all its poses stay true."""
    return replace(part.at_steps(np.zeros(steps, np.int64)), present=np.zeros(steps, bool))
