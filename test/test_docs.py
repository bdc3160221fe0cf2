"""The docs keep up with the product. Every page is tested, so a new one needs nothing here."""

import re
import shlex
import shutil
import subprocess

import pytest
import trimesh
import yaml
from support.files import REPOSITORY, TASK, link, robot, write_cell
from support.internals import ReadContext, main
from support.pages import PAGES, anchors, blocks, commands, links, spans

from camera_placement import api
from camera_placement.cli.main import build_parser
from camera_placement.config.cell_file import read_cell_file
from scripts.reference.pages import GENERATORS, updated_text

# Added after a command's own flags, which they override.
CHEAPLY = ["--max-evaluations", "4", "--workers", "1"]


def for_pages(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def is_runnable(language, text):
    return bool(commands(language, text)) or (language == "python" and "rclpy" not in text)


def cell_snippets(page):
    snippets = [text for language, text in blocks(page) if language == "yaml"]
    return [text for text in snippets if "ros__parameters" not in text and "\nframes:" not in text]


def leads_somewhere(folder, target):
    """Whether a link such as `../README.md#limits` names a file that exists, and a heading that it has."""
    name, _, anchor = target.partition("#")
    file = folder / name
    return file.exists() and (not anchor or anchor in anchors(file))


def tracked_files():
    """The files of the repository, but for those that were stored with a release and never change."""
    listing = subprocess.run(["git", "ls-files", "-z"], cwd=REPOSITORY, capture_output=True, text=True, check=False)
    if listing.returncode != 0:
        pytest.skip("this is no git checkout")
    names = [name for name in listing.stdout.split("\0") if not re.match(r"test/release/[^/]+/", name)]
    return [REPOSITORY / name for name in names if (REPOSITORY / name).is_file()]


@for_pages(GENERATORS)
def test_generated_pages_match_the_code(page):
    assert page.read_text("utf-8") == updated_text(page), "run `python -m scripts.reference`"


def test_the_reference_has_every_public_name():
    text = (REPOSITORY / "docs/reference.md").read_text("utf-8")
    assert [name for name in api.__all__ if not re.search(rf"(?m)^(###|\|) `(api\.)?{name}`", text)] == []


@for_pages(PAGES)
def test_no_two_headings_share_an_anchor(page):
    """A link would lead to the first, whichever was meant."""
    found = anchors(page)
    shared = {anchor for anchor in found if found.count(anchor) > 1}
    assert shared == set()


def test_links_lead_to_a_file_and_a_heading():
    broken = []
    for page in (file for file in tracked_files() if file.suffix == ".md"):
        targets = [page.name + target if target.startswith("#") else target for target in links(page)]
        broken += [f"{page.name}: {target}" for target in targets if not leads_somewhere(page.parent, target)]
    assert broken == []


def test_pages_that_code_and_messages_name_exist():
    broken = []
    for file in tracked_files():
        # Not within a longer path or a web address, which would be another project's.
        named = re.findall(r"(?<![\w/-])docs/[\w/-]+\.\w+(?:#[\w-]+)?", file.read_text("utf-8", errors="ignore"))
        broken += [f"{file.name}: {target}" for target in named if not leads_somewhere(REPOSITORY, target)]
    assert broken == []


def test_pages_that_are_named_without_their_folder_exist():
    files = tracked_files()
    pages = {file.name for file in files if file.suffix == ".md"}
    broken = []
    for file in files:
        named = re.findall(r"(?<![\w/.-])[\w-]+\.md\b", file.read_text("utf-8", errors="ignore"))
        broken += [f"{file.name}: {name}" for name in named if name not in pages]
    assert broken == []


def test_the_readme_lists_every_page():
    listed = {REPOSITORY / target for target in links(REPOSITORY / "README.md")}
    assert set(REPOSITORY.glob("docs/*.md")) - listed == set()


@for_pages(PAGES)
def test_no_block_escapes_by_its_language(page):
    assert {language for language, _ in blocks(page)} <= {"sh", "console", "python", "yaml", "xml", "json", "text"}


def lay_out_a_readers_folder(folder, with_cell):
    """The files that the pages take for granted. The fence has changed since the result was saved."""
    shutil.copytree(REPOSITORY / "urdf", folder / "urdf")
    (folder / "robot.urdf").write_text(robot(link("base")))
    if with_cell:
        (folder / "meshes").mkdir()
        trimesh.creation.box([0.1, 1, 1]).export(folder / "meshes/fence.stl")
        cell = api.load_cell(write_cell(folder, cell={"meshes": [{"file": "meshes/fence.stl"}]}, **TASK))
        api.save_result(api.optimize(cell, solver="manual", analysis=False), folder / "results")
        trimesh.creation.box([0.1, 2, 1]).export(folder / "meshes/fence.stl")


@pytest.mark.slow
@for_pages([page for page in PAGES if any(is_runnable(*block) for block in blocks(page))])
def test_commands_and_examples_run_in_the_order_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runnable = [block for block in blocks(page) if is_runnable(*block)]
    names = {}
    starts_a_cell = any(words[0] == "init" for block in runnable for words, _ in commands(*block))
    lay_out_a_readers_folder(tmp_path, with_cell=not starts_a_cell)
    for language, text in runnable:
        if language == "python":
            exec(compile(text, f"an example in {page.name}", "exec"), names)
        for words, shown in commands(language, text):
            arguments = build_parser().parse_args(words)
            if getattr(arguments, "scheduler", None):  # The address is made up; test_runs.py has a real cluster.
                continue
            status = main(words + CHEAPLY * hasattr(arguments, "max_evaluations"))
            printed = "".join(capsys.readouterr())
            assert status == 0, printed
            assert [line for line in shown if line not in printed] == []


@for_pages([page for page in PAGES if cell_snippets(page)])
def test_cell_file_snippets_meet_the_schema(page, tmp_path):
    for text in cell_snippets(page):
        shown = yaml.safe_load(text)
        rest = {"version": 1} | {key: TASK[key] for key in ("camera_models", "mounts", "volume")}
        missing = [yaml.safe_dump({key: value}) for key, value in rest.items() if key not in shown]
        path = tmp_path / "cell.yaml"
        path.write_text(text + "".join(missing))
        assert read_cell_file(path, ReadContext()).model_fields_set >= set(shown)


def test_the_objectives_shown_suit_the_bundled_cell():
    cell = api.load_cell(api.bundled_cell_file())
    snippets = [text for text in cell_snippets(REPOSITORY / "docs/search.md") if text.startswith("objective:")]
    kinds = [cell.changed(**yaml.safe_load(text)).setup.objective.kind for text in snippets]
    assert kinds == ["separation", "hull", "combined", "expected_hull"]


def test_commands_and_flags_within_sentences_exist(capsys):
    def help_of(*words):
        with pytest.raises(SystemExit, match="0"):
            main([*words, "--help"])
        return capsys.readouterr().out

    helps = {name: help_of(name) for name in re.findall(r"(?m)^    (\w+) ", help_of())}
    flags = set(re.findall(r"--[\w-]+", help_of() + "".join(helps.values())))
    for page in PAGES:
        for span in spans(page):
            program, *words = shlex.split(re.sub(r"[][]", "", span)) if span.startswith("camera-placement ") else [span]
            if words[1:]:
                assert build_parser().parse_args(words).command in helps
            elif words:
                assert words[0] in {*helps, *flags}, f"{page.name}: {span}"
            elif program.startswith("--") and "benchmarks" not in page.read_text():
                assert span.split()[0] in flags, f"{page.name}: {span}"
