"""The main function of a local worker process.

Standard input brings pickles: the packed cell with a thread count, then jobs, and None to cancel. Each job is
answered on standard output with a Run or an error.
"""

import os
import pickle
import queue
import sys
import threading
import traceback
from typing import Any

from camera_placement.errors import CameraPlacementError, WorkerError
from camera_placement.studies.execution.run import Run, perform

_STDOUT = 1
_STDERR = 2


def main() -> None:
    """Do jobs until the parent goes away."""
    # Replies get standard output to themselves. What a user's segmentation prints goes to standard error.
    replies = os.fdopen(os.dup(_STDOUT), "wb")
    os.dup2(_STDERR, _STDOUT)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    cancel = threading.Event()
    threading.Thread(target=_listen, args=(inbox, cancel), daemon=True).start()
    packed_cell, threads = inbox.get()
    cell = None
    while True:
        job = inbox.get()
        reply: Run | CameraPlacementError
        try:
            if cell is None:  # Unpacked here, so that a failure is the reply to a job.
                cell = pickle.loads(packed_cell)
            reply = perform(cell, job, threads, cancel)
        except CameraPlacementError as error:
            reply = error
        except Exception as error:
            traceback.print_exc()
            reply = WorkerError(f"{job} failed: {error!r}")
        try:
            pickle.dump(reply, replies)
            replies.flush()
        except BrokenPipeError:  # The parent was killed, and `_listen` has not noticed yet.
            os._exit(0)


def _listen(inbox: "queue.SimpleQueue[Any]", cancel: threading.Event) -> None:
    """Read the parent's messages in a thread of their own, so that a request to cancel arrives during a job."""
    try:
        while True:
            message = pickle.load(sys.stdin.buffer)
            if message is None:
                cancel.set()
            else:
                inbox.put(message)
    finally:
        os._exit(0)  # The pipe also closes when the parent is killed, so no worker outlives it.
