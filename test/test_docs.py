"""The docs keep up with the product."""

import re

import pytest
from support.files import REPOSITORY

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
