"""Read Wavefront OBJ. Materials are never opened."""

from array import array
from collections.abc import Iterator
from pathlib import Path

from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.files.text_file import decode_text
from camera_placement.formats.meshes.polygons import triangulate
from camera_placement.scene.scene import Triangles

_LISTS_OF_NUMBERS = {"v", "vt", "vn", "f", "l", "p"}


def read_obj(data: bytes, path: Path, context: ReadContext) -> Triangles:
    """The triangles of every object and group."""
    text = decode_text(data, path).text
    coordinates = array("d")
    corners = array("q")
    counts = array("q")
    last_drawn = -1
    for number, line in _statements(text):
        kind, *words = line.split() or [""]
        try:
            if kind == "v":
                x, y, z = (float(word.replace(",", ".")) for word in words[:3])
                coordinates.extend((x, y, z))
            elif kind in {"f", "l", "p"}:
                written = [int(word.partition("/")[0]) for word in words]
                # A negative index counts back from the vertices read so far.
                indices = [index - 1 if index >= 0 else len(coordinates) // 3 + index for index in written]
                last_drawn = max(last_drawn, *indices)
                if kind == "f":
                    if len(indices) < 3:
                        raise ValueError
                    corners.extend(indices)
                    counts.append(len(indices))
        except (ValueError, TypeError, OverflowError):
            raise InputError(f"is damaged or cut off at line {number}: '{line.strip()[:60]}'") from None
        if kind == "surf":
            raise InputError(f"line {number}: free-form surfaces are not supported; export them as polygons")
    # The format has no counts and no end mark. These are the only signs of a cut.
    unused = len(coordinates) // 3 - 1 - last_drawn
    open_ended = kind != "" and not text.endswith("\n")
    if unused >= 3 and open_ended:
        raise InputError(f"is cut off: it ends within a line, and no face uses its last {unused:,} vertices")
    if unused > 0:
        tell = context.warn if unused >= 3 or open_ended else context.note  # CAD exports leave a stray vertex or two.
        tell(f"{path.name} may be cut off: no face uses its last {unused:,} vertices")
    elif open_ended:
        context.note(f"{path.name} has no line end after its last line: check that it is not cut off")
    return triangulate(coordinates, corners, counts)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Yield each statement without its comment, and the number of its last line.

    A backslash at the end of a line continues a list of numbers. After a comment or a name it ends a Windows folder.
    """
    begun = ""
    for number, line in enumerate(text.split("\n"), start=1):
        statement = begun + line.partition("#")[0].rstrip()
        begun = ""
        if statement.endswith("\\") and statement.split()[0] in _LISTS_OF_NUMBERS:
            begun = statement[:-1] + " "
        else:
            yield number, statement
    if begun:
        yield number, begun
