"""Run an installed node so that a test decides the order of events, however fast or busy the machine is.

Usage: python rigged_node.py RIG FOLDER SCRIPT ARGUMENT...

Each rig leaves the node's own code to run. All but `patient` make that work last as long as the test wants:
a thread that comes to it creates `FOLDER/<its name>`, and then waits while `FOLDER/hold` exists.
"""

import importlib
import runpy
import sys
import threading
import time
from pathlib import Path

FOREVER_S = 3600


def arrive(folder):
    (folder / threading.current_thread().name).touch()


def wait_while_held(folder):
    while (folder / "hold").exists():
        arrive(folder)
        time.sleep(0.01)


def patient(_folder):
    """A goal that is stopped waits for its search to hand in a result, and does not hurry after a moment."""
    from camera_placement.ros.nodes import optimize_action, sweep_action

    assert optimize_action.CANCEL_GRACE_S < FOREVER_S
    assert sweep_action.SHUTDOWN_GRACE_S < FOREVER_S
    optimize_action.CANCEL_GRACE_S = FOREVER_S
    sweep_action.SHUTDOWN_GRACE_S = FOREVER_S


def compiling(folder):
    """The first thread to compile is held inside numba's lock, and the others queue for that lock."""
    importlib.import_module("camera_placement.api")  # First, as the package has its own way to import numba.
    from numba.core import event

    class OnStart(event.Listener):
        def __init__(self, action):
            self.action = action

        def on_start(self, _event):
            self.action(folder)

        def on_end(self, _event):
            pass

    event.register("numba:compiler_lock", OnStart(arrive))
    event.register("numba:compile", OnStart(wait_while_held))


def rendering(folder):
    """Every thread is held before it renders a view."""
    from camera_placement.visibility.renderer import Renderer

    render = Renderer.view

    def held(*arguments, **keywords):
        wait_while_held(folder)
        return render(*arguments, **keywords)

    Renderer.view = held


def proving(folder):
    """A proof goes round, and calls its `watch`, without getting any further."""
    from camera_placement.proof.prover import Prover

    patient(folder)
    bound = Prover.bound

    def held(prover, cameras, watch, **keywords):
        while (folder / "hold").exists():
            arrive(folder)
            watch(0.5, 2.0)
            time.sleep(0.01)
        return bound(prover, cameras, watch, **keywords)

    Prover.bound = held


if __name__ == "__main__":
    rig, folder, script, *arguments = sys.argv[1:]
    sys.path[0] = str(Path(script).parent)  # As if the script had been started itself.
    {"patient": patient, "compiling": compiling, "rendering": rendering, "proving": proving}[rig](Path(folder))
    sys.argv = [script, *arguments]
    runpy.run_path(script, run_name="__main__")
