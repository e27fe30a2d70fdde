"""The examples in the README and docs/ run, and print what they say."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from .helpers import ROOT, STARTER, ok

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]

FLAGS = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def pages_with(*languages):
    pages = [page for page in PAGES if any(blocks(page, language) for language in languages)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("python", "pycon")
def test_python_examples(page, monkeypatch, tmp_path, capsys):
    """Only a page that loads one of spaCy's pipelines needs it."""
    monkeypatch.chdir(tmp_path)
    names, sessions = {}, "\n".join(blocks(page, "pycon"))
    for name in re.findall(
        r'spacy\.load\("(\w+_core_\w+)', "".join(blocks(page, "python")) + sessions
    ):
        pytest.importorskip(name, reason=f"needs `python -m spacy download {name}`")
    for code in blocks(page, "python"):
        exec(code, names)
    assert not capsys.readouterr().out, "An example that prints belongs in a pycon block"
    test = doctest.DocTestParser().get_doctest(sessions, names, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test).failed == 0


def run_in_shell(command, given):
    """Run one part of a pipe. `gramind` runs in this process, since a new one takes seconds."""
    words = shlex.split(command)
    if words[0] == "gramind" and not {">", ">>", "<", "&&"} & {*words}:
        return ok(*words[1:], stdin=given)
    script = f'PATH="{Path(sys.executable).parent}:$PATH"; {command}'
    result = subprocess.run(["bash", "-c", script], input=given, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell, which Windows lacks")
@pages_with("console")
def test_shell_examples(page, tmp_path, monkeypatch):
    """A `console` block is run, and prints what it shows; an `sh` block needs what tests lack."""
    shutil.copytree(STARTER, tmp_path / "assets" / "starter")
    monkeypatch.chdir(tmp_path)
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, _, expected = example.partition("\n")
        printed = ""
        for part in re.split(r" \| (?=gramind |head |grep |tail |cut )", command):
            printed = run_in_shell(part, printed)
        assert doctest.OutputChecker().check_output(expected, printed, FLAGS), (
            f"{command}\n{printed}"
        )


def test_the_design_names_files_that_exist():
    names = re.findall(r"`([\w/]+\.pyx?)`", (ROOT / "docs" / "design.md").read_text("utf-8"))
    assert names and not [name for name in names if not (ROOT / "spacy_gramind" / name).exists()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
