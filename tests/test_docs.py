"""The manual's examples run, its links lead somewhere, and its generated page is current."""

import re
import runpy

import pytest
import yaml
from helpers import ROOT
from manual import follow, with_examples

import gdsearch
from gdsearch.study.plan.config import Config

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_EXAMPLES = [page for page in PAGES if re.search("```(sh|python|yaml)", page.read_text())]
FOLLOWED_ELSEWHERE = ("guide.md", "wind.md")  # test_guides.py runs all their commands.


@pytest.mark.parametrize(
    "page", [page for page in WITH_EXAMPLES if page.name not in FOLLOWED_ELSEWHERE], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(with_examples(tmp_path))
    for language, text in re.findall(r"```(sh|python|yaml)\n(.*?)```", page.read_text(), re.DOTALL):
        if language == "python":
            exec(text, {})
        elif language == "yaml":
            assert Config.model_validate(yaml.safe_load(text)) != Config()
        for line in text.splitlines() if language == "sh" else ():
            follow(line, tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / (target or page.name)
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_config_page_is_current():
    assert runpy.run_path(ROOT / "docs/config_page.py")["page"]() == (ROOT / "docs/config.md").read_text()


def test_every_public_name_is_documented():
    text = (ROOT / "docs/interface.md").read_text()
    assert all(f"`{name}" in text and getattr(gdsearch, name) for name in gdsearch.__all__)
