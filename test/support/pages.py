"""The manual's pages, and the code on them."""

import re
import shlex

from support.files import REPOSITORY

PAGES = [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/**/*.md"))]
_FENCED = re.compile(r"^( *)```(\w*)\n(.*?)^ *```", re.S | re.M)


def blocks(page):
    """The language and text of each fenced block, in order."""
    found = _FENCED.findall(page.read_text(encoding="utf-8"))
    return [(language, re.sub(f"(?m)^{indent}", "", text)) for indent, language, text in found]


def spans(page):
    """The code within sentences and tables."""
    return [" ".join(span.split()) for span in re.findall("`([^`]+)`", _FENCED.sub("", page.read_text("utf-8")))]


def links(page):
    """The target of each link and picture that stays within the repository."""
    text = re.sub("`[^`]+`", "code", _FENCED.sub("", page.read_text("utf-8")))
    targets = re.findall(r"\]\(([^)]+)\)", text) + re.findall(r'src="([^"]+)"', text)
    return [target for target in targets if "://" not in target]


def anchors(page):
    """The anchor of each heading, as GitHub spells it."""
    headings = re.findall(r"(?m)^#+ (.+)", _FENCED.sub("", page.read_text("utf-8")))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def commands(language, text):
    """The arguments of each `camera-placement` command in a block, with the lines that it is shown to print."""
    text = text.replace("\\\n", " ")
    entries = re.split(r"(?m)^\$ ", text) if language == "console" else text.splitlines() * (language == "sh")
    found = []
    for line, *printed in (entry.splitlines() for entry in entries if entry):
        words = shlex.split(line, comments=True)
        if "camera-placement" in words:
            found.append((words[words.index("camera-placement") + 1 :], printed))
    return found
