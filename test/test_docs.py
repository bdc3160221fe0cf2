"""The docs keep up with the product."""

import re
import shlex
import shutil

import pytest
import yaml
from support.files import REPOSITORY

from camera_placement.api import bundled_cell_file, load_cell
from camera_placement.cli.main import main
from scripts.update_key_reference import PAGE, updated_page

PAGES = [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/*.md"))]


def test_the_key_reference_matches_the_schema():
    assert PAGE.read_text() == updated_page(), "run `python -m scripts.update_key_reference`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_library_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (REPOSITORY / "docs/usage.md").read_text(), re.S):
        exec(example, names)
    assert names["hull"].sum() * names["cell"].grid.voxel_m3 == pytest.approx(
        names["result"].metrics.hull_m3_by_step[3]
    )


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (REPOSITORY / "docs" / page).read_text(), re.S)


def test_the_commands_for_a_first_cell_run(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(REPOSITORY / "urdf", tmp_path / "urdf").parent)
    assert [main(shlex.split(command)[1:]) for command in blocks("your-own-cell.md", "sh")] == [0] * 5
    assert (tmp_path / "my_result/report.html").is_file()


def test_the_objectives_shown_are_valid():
    cell = load_cell(bundled_cell_file())
    kinds = [cell.changed(**yaml.safe_load(block)).setup.objective.kind for block in blocks("objectives.md", "yaml")]
    assert kinds == ["hull", "combined", "expected_hull"]
