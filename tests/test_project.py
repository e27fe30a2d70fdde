"""The spaCy project, and the wheel, each in a folder outside the checkout."""

import json
import re
import shutil
import subprocess

import pytest
import srsly
from weasel.cli.assets import convert_asset_url

from scripts import corpora
from spacy_gramind import GramindError

from .helpers import ROOT, STARTER, needs_git, python

TREE = "(ROOT (S (NP (DT The) (NN {})) (VP (VBD ran))))\n"


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "my project"
    for name in ("assets/starter", "configs", "scripts"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "project.yml", folder)
    return folder


#: spaCy's command line, splitting the project's commands as it does on Windows.
AS_ON_WINDOWS = (
    "import weasel.util.commands, spacy.cli; weasel.util.commands.is_windows = True;"
    "spacy.cli.setup_cli()"
)


def run(project, name, windows=False, **variables):
    overrides = [part for key, value in variables.items() for part in (f"--vars.{key}", value)]
    spacy = ("-c", AS_ON_WINDOWS) if windows else ("-m", "spacy")
    return python(*spacy, "project", "run", name, ".", *overrides, cwd=project)


def test_the_checkout_has_no_links_which_windows_would_turn_into_text():
    entries = [entry for entry in ROOT.iterdir() if not entry.name.startswith(".")]
    sources = [ROOT / name for name in ("assets/starter", "configs", "scripts", "spacy_gramind")]
    assert not any(p.is_symlink() for p in (*entries, *(p for s in sources for p in s.rglob("*"))))


def test_no_quote_reaches_a_command_on_windows():
    commands = srsly.read_yaml(ROOT / "project.yml")["commands"]
    for line in (line for command in commands for line in command["script"]):
        assert "'" not in line and ('"' not in line or "-m scripts.unquoted " in line)


def test_the_workflow_on_a_users_treebank_as_on_windows(project):
    shutil.copy(STARTER / "train.ptb", project / "my trees.ptb")
    run(project, "all", windows=True, train="my trees.ptb", context="tags", ignore_labels="true")
    scores = json.loads((project / "metrics" / "test.json").read_text())
    assert scores["labelled"] is None and scores["unlabelled"]["f1"] > 50
    assert list(project.glob("packages/*/dist/en_starter-*.whl"))


@pytest.mark.parametrize("workflow", ["cdc", "segmentation"])
def test_the_workflows_for_tagged_text(project, workflow):
    shutil.copy(STARTER / "train.ptb", project / "it's tagged.ptb")
    assert "Unlabelled R" in run(project, workflow, tagged="it's tagged.ptb")


@needs_git
def test_the_asset_step_with_a_local_repository(project, tmp_path):
    upstream = tmp_path / "upstream"
    (upstream / "const").mkdir(parents=True)
    names = {"train": ["news_a", "reddit_b", "fiction_c"], "dev": ["news_d"], "test": ["news_e"]}
    sections = (
        f"## {split}\n" + "".join(f"  * GUM_{n}\n" for n in part) for split, part in names.items()
    )
    (upstream / "splits.md").write_text("".join(sections) + "## test2\n  * GENTLE_poetry_x\n")
    for name in (name for part in names.values() for name in part):
        (upstream / "const" / f"GUM_{name}.ptb").write_text(TREE.format(name))
    settings = srsly.read_yaml(project / "project.yml")
    gum = settings["assets"][0]
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for command in (
        ["init"],
        ["add", "."],
        ["commit", "-m", "Add trees"],
        ["tag", gum["git"]["branch"]],
    ):
        subprocess.run(["git", *identity, *command], cwd=upstream, check=True, capture_output=True)
    gum["git"]["repo"] = upstream.as_uri()
    srsly.write_yaml(project / "project.yml", {**settings, "assets": [gum]})
    with pytest.raises(GramindError, match="project assets --extra"):
        corpora.gum_files(project / "assets" / "gum", "train")
    python("-m", "spacy", "project", "assets", "--extra", cwd=project)
    run(project, "corpora", non_commercial="drop")
    assert (
        project / "corpus" / "gum-train.ptb"
    ).read_text() == "(S (NP (DT The) (NN news_a)) (VP (VBD ran)))\n"


def test_spacy_leaves_every_assets_address_alone():
    urls = [own["url"] for own in srsly.read_yaml(ROOT / "project.yml")["assets"] if "url" in own]
    assert len(urls) > 20 and list(map(convert_asset_url, urls)) == urls


@pytest.mark.parametrize("folder", sorted((ROOT / "models").iterdir()), ids=lambda own: own.name)
def test_a_language_package_has_its_licences_text(folder):
    assert len((folder / "LICENSE").read_text("utf-8").split()) > 1500


def test_a_step_depends_on_its_teacher_and_its_text():
    for command in srsly.read_yaml(ROOT / "project.yml")["commands"]:
        named = re.findall(r'--(?:teacher|text) "?([^\s"]+)', " ".join(command["script"]))
        for path in named if command["name"].startswith("english") else ():
            path = "spacy_gramind/models/en_trf" if path == "en_trf" else path
            assert path.startswith(tuple(command["deps"])), command["name"]
