"""Read STEP. OpenCASCADE meshes it, through cascadio, and applies the file's own unit.

That runs in a child process, because it prints on standard output, and a damaged file can crash it.
"""

import importlib.util
import json
import re
import sys
import tempfile
from pathlib import Path

from camera_placement.errors import InputError
from camera_placement.files.child_process import run_module
from camera_placement.files.limits import MAX_STEP_FILE_BYTES, MAX_STEP_SECONDS
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.format import Suffix

is_step = Suffix(".step", ".stp")

# How far a facet may be from a curved surface, and how far two neighbours may turn against each other.
_TOLERANCE_MM = 0.5  # The mesher strays up to twice as far as it is asked to.
_TOLERANCE_RAD = 0.5
_FACE = re.compile(rb"=\s*(?:ADVANCED_FACE|FACE_SURFACE)\s*\(")

# A use refers to a definition, that to a formation, and that to a product. Each begins with texts.
_TEXT = rb"(?:'[^']*(?:''[^']*)*'|\$)"
_PRODUCT = re.compile(rb"#(\d+)\s*=\s*PRODUCT\s*\(\s*%b\s*,\s*(%b)" % (_TEXT, _TEXT))
_DEFINITION_OR_FORMATION = re.compile(
    rb"#(\d+)\s*=\s*PRODUCT_DEFINITION(?:_FORMATION\w*|_WITH_\w+)?\s*\(\s*%b\s*,\s*%b\s*,\s*#(\d+)" % (_TEXT, _TEXT)
)
_USE = re.compile(
    rb"(?P<before>NEXT_ASSEMBLY_USAGE_OCCURRENCE\s*\(\s*%b\s*,)\s*%b\s*,\s*%b" % (_TEXT, _TEXT, _TEXT)
    + rb"(?P<after>\s*,\s*#\d+\s*,\s*#(?P<part>\d+))"
)


def step_as_glb(data: bytes, path: Path, context: ReadContext) -> bytes:
    """Return a STEP file's solids and surfaces as binary glTF, in metres and along the file's own axes."""
    if importlib.util.find_spec("cascadio") is None:
        raise InputError("STEP needs the package cascadio: install `camera_placement[step]`, or export an STL file")
    if len(data) > MAX_STEP_FILE_BYTES:
        raise InputError(f"is larger than the limit of {MAX_STEP_FILE_BYTES / 1e6:.0f} MB for STEP; export a mesh")
    if b"ISO-10303-21" not in data[:1000]:
        raise InputError("is not STEP: it does not begin with ISO-10303-21")
    if b"END-ISO-10303-21" not in data:
        raise InputError("is cut off: it does not end with END-ISO-10303-21")
    if not re.search(rb"LENGTH_UNIT", data):
        context.warn(f"{path.name} states no unit of length, and was taken to be in millimetres")
    if b"EXTERNAL_SOURCE" in data or b"DOCUMENT_FILE" in data:
        context.warn(f"{path.name} refers to other files, whose parts are not read; export the assembly as one file")

    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "source.step")
        target = Path(folder, "target.glb")
        source.write_bytes(_with_uses_named(data[data.index(b"ISO-10303-21") :]))  # without a byte order mark
        run_module(__name__, {"source": str(source), "target": str(target)}, "the STEP reader", MAX_STEP_SECONDS)
        glb = target.read_bytes()
    if not glb:
        raise InputError("is damaged, or holds no solids or surfaces")

    # OpenCASCADE passes over a face that it cannot mesh. Each that it can is one primitive of the glTF.
    lost_faces = len(_FACE.findall(data)) - glb.count(b'"POSITION"')
    if lost_faces > 0:
        context.warn(f"{path.name}: {lost_faces:,} of its faces could not be meshed, and block no view")
    return glb


def _with_uses_named(data: bytes) -> bytes:
    """Give each use of a part in an assembly the part's name. OpenCASCADE keeps only the use's, such as `NAUO12`."""
    products = dict(_PRODUCT.findall(data))
    refers_to = dict(_DEFINITION_OR_FORMATION.findall(data))

    def renamed(use: re.Match[bytes]) -> bytes:
        name = products.get(refers_to.get(refers_to.get(use["part"])))
        return use[0] if name is None else b"%b%b,%b%b" % (use["before"], name, name, use["after"])

    return _USE.sub(renamed, data)


def _main() -> None:
    import cascadio

    request = json.load(sys.stdin)
    data = Path(request["source"]).read_bytes()
    glb = cascadio.load(data, tol_linear=_TOLERANCE_MM, tol_angular=_TOLERANCE_RAD, merge_primitives=False)
    Path(request["target"]).write_bytes(glb)


if __name__ == "__main__":
    _main()
