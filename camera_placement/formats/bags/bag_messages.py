"""The messages of a rosbag2 recording, topic by topic."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.bags.bag_storage import find_bag_files, readable_storage, unpacked_message

_Arrival = tuple[float, Any]  # When a message was recorded, in seconds, and the message.


class Bag:
    """The messages in all the files of a bag.

    Attributes:
        path: What messages call it.
        digest: That of the messages that have been read. The rest may be gigabytes of images.
    """

    def __init__(self, path: Path, readers: Sequence[Any], declared_counts: dict[str, int]) -> None:
        self.path = path
        self.digest = hashlib.sha256()
        self._readers = readers
        self._declared_counts = declared_counts
        self._connections = [each for reader in readers for each in reader.connections if each.msgcount]

    def topics(self, *types: str) -> list[str]:
        """Return the topics that have messages of some types."""
        return list(dict.fromkeys(each.topic for each in self._connections if each.msgtype in types))

    def count(self, topic: str) -> int:
        """Return how many messages a topic is said to have."""
        indexed = sum(each.msgcount for each in self._connections if each.topic == topic)
        return max(indexed, self._declared_counts.get(topic, 0))

    def messages(self, topic: str) -> Iterator[_Arrival]:
        """Yield all of a topic's messages, or refuse the bag if some are lacking."""
        from rosbags.typesys import Stores, get_typestore

        # These types are the same in every ROS 2 release, so old bags need no definitions of their own.
        types = get_typestore(Stores.ROS2_JAZZY)
        count = 0
        for reader in self._readers:
            connections = [each for each in reader.connections if each.topic == topic and each.msgcount]
            if not connections:  # The reader would take this to mean all topics.
                continue
            for connection, arrival_ns, stored in reader.messages(connections):
                data = unpacked_message(bytes(stored))
                count += 1
                self.digest.update(b"%d %b" % (arrival_ns, data))
                yield arrival_ns * 1e-9, types.deserialize_cdr(data, connection.msgtype)
        if count < self.count(topic):
            raise InputError(
                f"{self.path}: is cut off: it declares {self.count(topic):,} messages and holds {count:,}; "
                "to use those, name its storage file in place of its folder"
            )


@contextmanager
def opened_bag(path: Path, context: ReadContext) -> Iterator[Bag]:
    """Open a bag's folder, or one of its storage files. Whatever goes wrong while it is open is blamed on the bag."""
    # Imported here because it takes a noticeable time, and most cells have no bag.
    from rosbags.rosbag2 import Reader

    try:
        files = find_bag_files(path, context)
        with ExitStack() as stack:
            readers = []
            for file in files.paths:
                scratch = Path(stack.enter_context(TemporaryDirectory()))
                readers.append(stack.enter_context(Reader(readable_storage(file, scratch, context))))
            yield Bag(path, readers, files.declared_counts)
    except InputError:
        raise
    except Exception as error:  # The storage plug-ins raise whatever a damaged file leads them into.
        raise InputError(f"{path}: is not a readable rosbag2 ({type(error).__name__}: {error})") from error
