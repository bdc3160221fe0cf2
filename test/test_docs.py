"""The docs keep up with the product. Every page is tested, so a new one needs nothing here."""

import inspect
import re
import shlex
import shutil

import pytest
import trimesh
import yaml
from support.files import REPOSITORY, TASK, link, robot, write_cell
from support.pages import PAGES, blocks, commands, spans

from camera_placement import api
from camera_placement.cli.main import build_parser, main
from camera_placement.config.cell_file import read_cell_file
from camera_placement.files.read_context import ReadContext
from scripts.update_key_reference import PAGE, updated_page

USAGE = REPOSITORY / "docs/usage.md"
# Added after a command's own flags, which they override.
CHEAPLY = ["--max-evaluations", "4", "--workers", "1"]


def for_pages(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def is_runnable(language, text):
    return bool(commands(language, text)) or (language == "python" and "rclpy" not in text)


def cell_snippets(page):
    snippets = [text for language, text in blocks(page) if language == "yaml"]
    return [text for text in snippets if "ros__parameters" not in text and "\nframes:" not in text]


def test_the_key_reference_matches_the_schema():
    assert PAGE.read_text() == updated_page(), "run `python -m scripts.update_key_reference`"


@for_pages(PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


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


@for_pages([page for page in PAGES if any(is_runnable(*block) for block in blocks(page))])
def test_commands_and_examples_run_in_the_order_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runnable, names = [block for block in blocks(page) if is_runnable(*block)], {}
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
        (path := tmp_path / "cell.yaml").write_text(text + yaml.safe_dump({k: rest[k] for k in rest if k not in shown}))
        assert read_cell_file(path, ReadContext()).model_fields_set >= set(shown)


def test_the_objectives_shown_suit_the_bundled_cell():
    cell, snippets = api.load_cell(api.bundled_cell_file()), cell_snippets(REPOSITORY / "docs/objectives.md")
    kinds = [cell.changed(**yaml.safe_load(text)).setup.objective.kind for text in snippets]
    assert kinds == ["hull", "combined", "expected_hull"]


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


def test_the_library_page_has_every_public_name_and_its_real_arguments():
    def assert_as_shown(owner, code):
        name, called, shown = code.partition("(")
        fields = {*getattr(owner, "model_fields", ()), *getattr(owner, "__dataclass_fields__", ())}
        assert hasattr(owner, name) or name in fields, code
        if called:
            real = [each for each in inspect.signature(getattr(owner, name)).parameters if each != "self"]
            assert re.findall(r"\w+", re.sub(r"=\w+", "", shown)) == real, code

    described = set()
    for first, second in re.findall(r"(?m)^\| `(.+?)` \| (.+?) \|", USAGE.read_text().split("## The library")[1]):
        if (name := first.partition("(")[0]) in api.__all__:
            described.add(name)
            assert_as_shown(api, first)
            if first == name:
                for member in re.findall("`(.+?)`", second):
                    assert_as_shown(getattr(api, name), member)
    assert described == set(api.__all__)
