"""The program that `expand_xacro` runs. It reads a request as JSON, and prints a reply.

xacro has no hooks, so some of its functions are replaced. Left alone it would need the ament index, expand
entities, read only UTF-8, and pass over the tags of older files.
"""

import contextlib
import io
import json
import sys
from pathlib import Path
from typing import Any
from xml.dom import minidom

from lxml import etree

from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_TEXT_FILE_BYTES, MAX_XACRO_MACRO_CALLS
from camera_placement.files.locator import Locator
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.urdf.tags import FOR_OTHER_PROGRAMS, OLD_DIRECTIVES, TAGS_BY_PARENT, URDF_TAGS

NAMED_IN = "named_in_files"

_MEMORY_LIMIT_BYTES = 2 << 30
_MOST_LETTERS_QUOTED = 600


class _Arguments(dict[str, str]):
    """The values of xacro's arguments, with a record of which were read."""

    def __init__(self, given: dict[str, str]) -> None:
        super().__init__(given)
        self.unused = set(given)
        self.empty: set[str] = set()

    def __getitem__(self, name: str) -> str:
        value = super().__getitem__(name)
        self.unused.discard(name)
        if not value.strip():
            self.empty.add(name)
        return value


class _Expander:
    """Takes over parts of the xacro module, for the rest of the process's life."""

    def __init__(self, path: Path, context: ReadContext) -> None:
        import xacro
        from xacro import substitution_args

        self.files = [path]
        self._context = context
        self._xacro = xacro
        self._expand_macro = xacro.handle_macro_call
        self._macro_calls = 0

        xacro.parse = self._parse
        xacro.open = self._open
        xacro.warning = self._warning
        xacro.handle_macro_call = self._visit
        substitution_args._eval_find = self._find_package
        substitution_args._eval_dict["find"] = self._find_package

    def expand(self, arguments: _Arguments) -> str:
        """Return the URDF text."""
        document = self._xacro.process_file(str(self.files[0]), mappings=arguments)
        text: str = document.documentElement.toxml()
        if len(text) > MAX_TEXT_FILE_BYTES:
            raise InputError(f"expands to more than the limit of {MAX_TEXT_FILE_BYTES / 1e6:.0f} MB")
        return text

    def explain(self, error: Exception) -> str:
        """Return the reason why `expand` raised `error`, in a user's terms."""
        # xacro wraps each error in another, which repeats the message.
        causes: list[Any] = [error]
        while cause := causes[-1].__cause__ or getattr(causes[-1], "exc", None):
            causes.append(cause)
        ours = [cause for cause in causes if isinstance(cause, InputError)]
        reason = " ".join(str(ours[-1] if ours else error).split())[:_MOST_LETTERS_QUOTED]

        if "recursion" in reason:
            reason = "a macro or an include calls itself without end"
        elif any(isinstance(cause, MemoryError) for cause in causes):
            reason = "the file expands to more than fits in memory"
        elif "Undefined substitution argument" in reason:
            reason += " (set it under cell.xacro_args)"
        open_files = self._xacro.filestack or []
        return f"{reason} (in {open_files[-1]})" if len(open_files) > 1 else reason

    def _open_files(self) -> list[Path]:
        """Return the files whose text is being expanded: those of the macros, then the includes, innermost first."""
        of_macros = [macro.history[-1][-1] for macro in reversed(self._xacro.macrostack)]
        names = dict.fromkeys([*of_macros, *reversed(self._xacro.filestack)])
        return [Path(name) for name in names]

    def _index_of(self, file: Path) -> str:
        if file not in self.files:
            self.files.append(file)
        return str(self.files.index(file))

    def _find_package(self, package: str) -> str:
        folders = [file.parent for file in self._open_files()]
        return str(self._context.find(f"$(find {package})", *folders))

    def _open(self, filename: str) -> io.StringIO:
        return io.StringIO(self._context.read_text(self._context.find(filename, Path())))

    def _warning(self, *words: object, **_: object) -> None:
        text = " ".join(" ".join(map(str, words)).split())
        if "matched no files" in text or "are ignored" in text:
            self._context.warn(f"xacro: {text}")
        elif "redefining global symbol" not in text:  # Nearly every older file defines pi.
            self._context.note(f"xacro: {text}")

    def _parse(self, _: None, filename: str) -> minidom.Document:
        try:
            path = self._context.find(filename, Path())
        except InputError as error:
            # xacro goes on after this kind of error if the include is optional. Otherwise the note is never shown.
            self._xacro.filestack.pop()
            self._context.note(f"the optional include {filename} does not exist, and was skipped")
            raise self._xacro.XacroException(exc=OSError()) from error
        document = minidom.parseString(etree.tostring(self._context.read_xml(path)))

        self._xacro.filestack[-1] = str(path)  # It may be spelt otherwise on disk.
        file_index = self._index_of(path)
        for mesh in document.getElementsByTagName("mesh"):
            mesh.setAttribute(NAMED_IN, file_index)
        _add_missing_prefixes(document)
        for argument in document.getElementsByTagName("xacro:arg"):
            # xacro would refuse it without saying its name.
            if argument.parentNode is not None and not argument.hasAttribute("default"):
                argument.parentNode.removeChild(argument)
        return document

    def _visit(self, element: minidom.Element, macros: Any, symbols: Any) -> bool:
        """Expand an element if it is a macro call. xacro asks this of each, before it evaluates the attributes."""
        if self._is_old_call(element, macros, symbols):
            self._context.note(f"<{element.tagName}> has no 'xacro:' prefix, and was expanded as older xacro would")
            element.tagName = element.nodeName = f"xacro:{element.tagName}"
            if element.hasAttribute(NAMED_IN):
                element.removeAttribute(NAMED_IN)
        if element.tagName == "mesh":
            self._record_who_names(element)

        if self._macro_calls > MAX_XACRO_MACRO_CALLS:
            raise InputError(f"makes more macro calls than the limit of {MAX_XACRO_MACRO_CALLS:,}")
        was_call = bool(self._expand_macro(element, macros, symbols))
        self._macro_calls += was_call
        return was_call

    def _record_who_names(self, mesh: minidom.Element) -> None:
        """A path that starts with an expression may come from the mesh's own file, or from any caller's."""
        filename = mesh.getAttribute("filename").strip()
        if not filename or filename.startswith("$"):
            indices = mesh.getAttribute(NAMED_IN).split() + [self._index_of(file) for file in self._open_files()]
            mesh.setAttribute(NAMED_IN, " ".join(dict.fromkeys(indices)))

    def _is_old_call(self, element: minidom.Element, macros: Any, symbols: Any) -> bool:
        """Return whether an element calls a macro as before ROS Noetic, without the prefix."""
        tag = element.tagName
        if tag.startswith("xacro:") or _is_for_other_programs(element):
            return False
        try:
            macro = self._xacro.resolve_macro(tag, macros, symbols)[2]
        except (KeyError, TypeError):
            return False
        if macro in self._xacro.macrostack:  # A macro may make a tag of its own name.
            return False

        given = set(element.attributes.keys()) - {NAMED_IN}
        required = {name for name in macro.params if name not in macro.defaultmap and not name.startswith("*")}
        if not required <= given <= set(macro.params):
            return False
        # A macro may be called "box" or "inertial". Such a tag is a call only where URDF has no use for it.
        is_at_top = element.parentNode is not None and element.parentNode.nodeName == "robot"
        is_out_of_place = is_at_top and tag not in TAGS_BY_PARENT["robot"]
        return tag not in URDF_TAGS or is_out_of_place


def _add_missing_prefixes(document: minidom.Document) -> None:
    """Give `<include>`, `<macro>` and the like the prefix that files from before ROS Noetic may leave out."""
    for tag, attribute in OLD_DIRECTIVES.items():
        for element in document.getElementsByTagName(tag):
            if element.hasAttribute(attribute) and not _is_for_other_programs(element):
                element.tagName = element.nodeName = f"xacro:{tag}"


def _is_for_other_programs(element: minidom.Element) -> bool:
    node: Any = element
    while node is not None:
        if node.nodeName in FOR_OTHER_PROGRAMS:
            return True
        node = node.parentNode
    return False


def _reply(request: dict[str, Any]) -> dict[str, Any]:
    context = ReadContext(Locator([Path(folder) for folder in request["package_paths"]]))
    expander = _Expander(Path(request["path"]), context)
    arguments = _Arguments(request["arguments"])
    reply: dict[str, Any] = {}
    try:
        reply["urdf"] = expander.expand(arguments)
    except Exception as error:  # The file's own expressions can raise anything.
        reply["error"] = expander.explain(error)
    return reply | {
        "files": [str(file) for file in expander.files],
        "digests": context.digests,
        "notes": list(dict.fromkeys(map(str, context.notes))),
        "unused_arguments": sorted(arguments.unused),
        "empty_arguments": sorted(arguments.empty),
    }


def _main() -> None:
    with contextlib.suppress(ImportError, ValueError):  # Not on Windows, nor under a lower limit.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_LIMIT_BYTES, _MEMORY_LIMIT_BYTES))
    with contextlib.redirect_stdout(sys.stderr):
        reply = _reply(json.load(sys.stdin))
    json.dump(reply, sys.stdout)


if __name__ == "__main__":
    _main()
