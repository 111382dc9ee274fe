"""The manual's examples run, and its tables name every parameter."""

import re
import shutil

import pytest

from bench.study_file import read_study
from lopcore.methods import METHODS
from tests.support import ROOT


def examples(page, language):
    blocks = re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    return blocks


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/results.md"])
def test_python_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests/fixtures/results-v1", tmp_path / "results")
    monkeypatch.chdir(tmp_path)
    for code in examples(page, "python"):
        exec(code, {})


def test_the_study_example(shared, tmp_path):
    (tmp_path / "s.toml").write_text(*examples("docs/studies.md", "toml"))
    assert len(read_study(tmp_path / "s.toml", shared, tmp_path).sources) == 50 + 8


@pytest.mark.parametrize("method", METHODS)
def test_every_parameter_is_documented(method):
    page = (ROOT / "docs" / ("paper.md" if method == "paper" else "methods.md")).read_text()
    assert [name for name in METHODS[method].params.names() if f"`{name}`" not in page] == []
