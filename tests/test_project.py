"""The spaCy project, and the wheel, each in a folder outside the checkout."""

import json
import shutil
import subprocess
import sysconfig
import venv

import pytest
import srsly

from scripts import corpora
from spacy_gramind import GramindError

from .helpers import ROOT, STARTER, python

TREE = "(ROOT (S (NP (DT The) (NN {})) (VP (VBD ran))))\n"


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "my project"
    for name in ("assets/starter", "configs", "scripts"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "project.yml", folder)
    return folder


def run(project, name, **variables):
    overrides = [part for key, value in variables.items() for part in (f"--vars.{key}", value)]
    return python("-m", "spacy", "project", "run", name, ".", *overrides, cwd=project)


def test_the_workflow_on_a_users_treebank(project):
    shutil.copy(STARTER / "train.ptb", project / "my trees.ptb")
    run(project, "all", train="my trees.ptb", context="tags", ignore_labels="true")
    scores = json.loads((project / "metrics" / "test.json").read_text())
    assert scores["labelled"] is None and scores["unlabelled"]["f1"] > 50
    assert list(project.glob("packages/*/dist/en_starter-*.whl"))


@pytest.mark.parametrize("workflow", ["cdc", "segmentation"])
def test_the_workflows_for_tagged_text(project, workflow):
    assert "Unlabelled R" in run(project, workflow)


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


def test_a_wheel_from_the_sdist_does_the_main_job(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT / "spacy_gramind", source / "spacy_gramind", ignore=shutil.ignore_patterns("*.so")
    )
    for name in ("setup.py", "setup.cfg", "pyproject.toml", "MANIFEST.in", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    python("-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", source)
    shutil.rmtree(source)
    # A new environment that borrows the dependencies, but not the editable install.
    venv.create(tmp_path / "env")
    interpreter = tmp_path / "env" / "bin" / "python"
    (site,) = tmp_path.glob("env/lib/*/site-packages")
    options = {"executable": interpreter, "cwd": tmp_path, "env": {"PYTHONPATH": ""}}
    python(
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--target",
        site,
        *tmp_path.glob("dist/*.whl"),
    )
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    train = (
        "train",
        STARTER / "train.ptb",
        "--context",
        "tags",
        "--ignore-labels",
        "--output",
        "model",
    )
    python("-m", "spacy_gramind", *train, **options)
    program = (
        "import spacy; doc = spacy.load('model')('The dog chased a ball.');"
        "import spacy_gramind as g;"
        "print(g.__file__, doc[3:5]._.category, g.load()('A dog ran.')[:]._.labels[0])"
    )
    file, category, label = python("-c", program, **options).split()
    assert file.startswith(str(site)) and category.startswith("DT_NN") and label == "S"
