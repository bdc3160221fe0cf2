"""Read joint motion from a rosbag2 recording, MCAP or SQLite."""

import heapq
from collections.abc import Iterable, Sequence
from pathlib import Path

from camera_placement.errors import InputError, blame, unknown
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.bags.bag_messages import Bag, opened_bag
from camera_placement.formats.messages.joint_states import JointStateLog, State, seconds_of
from camera_placement.formats.messages.plans import plan_of_message, recording_of_plans
from camera_placement.formats.messages.tf_log import TfLog
from camera_placement.formats.motion.free_joints import JointInTf
from camera_placement.formats.motion.recording import Recording

_STATE = "sensor_msgs/msg/JointState"
_PLAN = "trajectory_msgs/msg/JointTrajectory"
_TF = "tf2_msgs/msg/TFMessage"
_MOST_FRAMES_LISTED = 8


def read_bag(path: Path, topic: str | None, context: ReadContext, free_joints: Sequence[JointInTf] = ()) -> Recording:
    """Read one topic of `JointState` or `JointTrajectory` messages, and TF for the joints that need it.

    Args:
        path: A bag's folder, or one of its storage files.
        topic: The topic to read. None means `/joint_states`, or the only topic that fits. A TF topic is read alone.
        context: Takes the notes, and the digest of the messages that were read.
        free_joints: The planar and floating joints to seek in TF.
    """
    with opened_bag(path, context) as bag:
        return _read_motion(bag, topic, free_joints, context)


def _read_motion(bag: Bag, wanted: str | None, free_joints: Sequence[JointInTf], context: ReadContext) -> Recording:
    path = bag.path
    joint_topics = bag.topics(_STATE, _PLAN)
    named_tf = [topic for topic in bag.topics(_TF) if wanted and topic.lstrip("/") == wanted.lstrip("/")]
    if named_tf or (free_joints and bag.topics(_TF) and not joint_topics and wanted is None):
        states = _states_in_tf(bag, named_tf, free_joints, context)
        if not states:
            frames = " or ".join(f"'{joint.parent_frame}' to '{joint.child_frame}'" for joint in free_joints)
            reason = (
                f"nothing moves from {frames}; see `tf_frames`" if frames else "no planar or floating joint is free"
            )
            raise InputError(f"{path}: its TF moves no joint: {reason}")
        recording = _recording_of_states(path, states, context)
    else:
        topic = _chosen_topic(path, joint_topics, wanted)
        recording = _read_joint_topic(bag, topic, free_joints, context)
        others = [name for name in joint_topics if name != topic]
        unread = f", and none from {', '.join(others)}" if others and wanted is None else ""
        context.note(f"{path.name}: {bag.count(topic):,} messages were read from {topic}{unread}")
    context.record_digest(path, bag.digest.hexdigest())
    return recording


def _read_joint_topic(bag: Bag, topic: str, free_joints: Sequence[JointInTf], context: ReadContext) -> Recording:
    if topic in bag.topics(_PLAN):
        if free_joints and bag.topics(_TF):
            context.note(f"{bag.path.name}: TF is not read beside plans; for that, add an entry with `topic: /tf`")
        plans = [plan_of_message(message, arrival_s) for arrival_s, message in bag.messages(topic)]
        return recording_of_plans(bag.path, plans, context)

    # One log takes both, so that the base and the arm keep one clock.
    in_tf = _states_in_tf(bag, [], free_joints, context)
    states = (
        State(message.name, message.position.tolist(), seconds_of(message.header.stamp), arrival_s)
        for arrival_s, message in bag.messages(topic)
    )
    return _recording_of_states(bag.path, heapq.merge(states, in_tf, key=lambda state: state.arrival_s), context)


def _states_in_tf(bag: Bag, named: list[str], joints: Sequence[JointInTf], context: ReadContext) -> list[State]:
    """Return the transforms of some joints in order of arrival, from the `named` TF topic or else from `/tf`."""
    topics = bag.topics(_TF)
    if not joints or not topics:
        return []
    moving = [topic for topic in topics if not topic.endswith("_static")]
    # Robots in namespaces each have a tree of their own, often with the same frames.
    chosen = named or [topic for topic in moving if topic.lstrip("/") == "tf" or len(moving) == 1]
    if moving and not chosen:
        context.warn(f"{bag.path.name} has several TF topics, and none was read; name one as `topic` in another entry")
        return []

    log = TfLog()
    states = []
    for topic in topics:
        for arrival_s, message in bag.messages(topic) if topic.removesuffix("_static") in chosen else ():
            log.add(message.transforms, arrival_s, is_static=topic not in moving)
    for joint in joints:
        with blame(bag.path):
            own = list(log.states(joint))
        way = f"from '{joint.parent_frame}' to '{joint.child_frame}'"
        if own:
            context.note(f"{bag.path.name}: '{joint.name}' follows TF {way}")
        elif chosen:
            frames = ", ".join(log.frames[:_MOST_FRAMES_LISTED])
            context.warn(f"{bag.path.name}: nothing moves '{joint.name}' in TF {way}; set `tf_frames` from {frames}")
        states += own
    return sorted(states, key=lambda state: state.arrival_s)


def _chosen_topic(path: Path, topics: list[str], wanted: str | None) -> str:
    if not topics:
        raise InputError(f"{path}: has no JointState or JointTrajectory messages, or is cut off before the first")
    if wanted is None and len(topics) == 1:
        return topics[0]
    for topic in topics:
        if topic.lstrip("/") == (wanted or "joint_states").lstrip("/"):
            return topic
    if wanted is None:
        raise InputError(f"{path}: set `topic` to one of {', '.join(topics)}")
    raise InputError(f"{path}: {unknown('joint topic', wanted, topics)}")


def _recording_of_states(path: Path, states: Iterable[State], context: ReadContext) -> Recording:
    log = JointStateLog(path)
    for state in states:
        log.add(*state)
    return log.recording(context)
