import re
import shlex

import pytest
from helpers import ROOT, command, python
from settings_table import PATH, settings_page


@pytest.mark.exhaustive
def test_the_scripting_guides_examples_run(tmp_path):
    blocks = re.findall(
        r"```(python|sh)\n(.*?)```", (ROOT / "docs/scripting.md").read_text(encoding="utf-8"), re.DOTALL
    )
    assert len(blocks) == 3
    for language, code in blocks:
        lines = [shlex.split(line)[1:] for line in code.splitlines()] if language == "sh" else []
        for done in (command(*line, cwd=tmp_path) for line in lines) if lines else [python("-c", code, cwd=tmp_path)]:
            assert done.returncode == 0, done.stderr
    assert (tmp_path / "day_03.png").exists()
    assert (tmp_path / "tables/drifts_blend.npz").exists()


def test_the_settings_page_is_current():
    assert PATH.read_text(encoding="utf-8") == settings_page(), "run scripts/docs/settings_table.py"


@pytest.mark.parametrize("page", [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [title.lower().replace(" ", "-") for title in titles]
