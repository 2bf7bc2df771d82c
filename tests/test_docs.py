"""Run the manual's examples, in order within a page, and check its links."""

import re
import shlex
from pathlib import Path

import pytest

import transient
from transient.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def runnable(page):
    return [
        block for block in BLOCK.findall(page.read_text("utf-8")) if block[0] in ("toml", "python", "console")
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if runnable(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for language, text in runnable(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "toml":
            if saved := re.match(r"# (\S+\.toml)\n", text):
                Path(saved[1]).write_text(text, "utf-8")
            if re.search(r"^format = 1", text, re.MULTILINE):
                assert transient.parse_case(text).members
        else:
            for line in re.findall(r"^\$ transient (.*)", text.replace("\\\n", " "), re.MULTILINE):
                command, _, target = line.partition(" > ")
                capsys.readouterr()
                assert main(shlex.split(command)) == 0, f"{line}: {capsys.readouterr().err}"
                if target:
                    Path(target).write_text(capsys.readouterr().out, "utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8"))
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
