"""Point the Jazzy wheels' CMake files at this environment's headers: they name those of their build machine."""

import re
import sys
import sysconfig
from pathlib import Path

import numpy as np

_FOREIGN_PYTHON = r"/opt/python/cp\d+-cp\d+\w*"

for path in Path(sys.prefix, "share").rglob("*.cmake"):
    text = path.read_text()
    local = re.sub(rf"{_FOREIGN_PYTHON}/include/python[\d.]+", lambda _: sysconfig.get_path("include"), text)
    local = re.sub(
        rf"{_FOREIGN_PYTHON}/lib/python[\d.]+/site-packages/numpy/\w+/include", lambda _: np.get_include(), local
    )
    if local != text:
        path.write_text(local)
