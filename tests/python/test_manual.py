"""The manual's examples run, and it names every key."""

import dataclasses
import re
import shutil
import typing

import pytest

import onmachine
from onmachine._settings import Setup
from support import BLOCK, ROOT, bored


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)


@pytest.mark.parametrize("code", blocks("using.md", "python"), ids=["console", "python"])
def test_python_examples_end_in_a_report(code, document, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(BLOCK, "part.step")
    exec(code, {})
    assert ">PASS<" in (tmp_path / "job/report.html").read_text()


def test_the_setup_example_plans(tmp_path):
    (tmp_path / "setup.toml").write_text(blocks("setup.md", "toml")[0])
    assert onmachine.plan(bored(20), tmp_path / "setup.toml").features[6].placed == 16


def test_every_setup_key_is_described():
    page = (ROOT / "docs/setup.md").read_text()
    for name, hint in typing.get_type_hints(Setup).items():
        section = re.search(rf"## \[+{name}\]+(.*?)(?=\n## |\Z)", page, re.S)[1]
        fields = dataclasses.fields((typing.get_args(hint) or [hint])[0])
        assert [field.name for field in fields if f"`{field.name}`" not in section] == []
