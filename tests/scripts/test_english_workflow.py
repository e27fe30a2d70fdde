"""The `english` workflow, on small stand-ins for its sources."""

import csv
import gzip
import io
import json
import shutil
import subprocess
import zipfile

import pytest
import spacy
import srsly

from scripts.english import bundle, fetch, texts
from spacy_gramind import read_treebank
from spacy_gramind.pipeline.loading import load_model

from ..helpers import FIXTURES, ROOT, STARTER, needs_git, python

SENTENCE = "The {} ferry left the bay at noon."


def table(column, text, delimiter=","):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows([("id", column), ("not the text", text)])
    return stream.getvalue().encode()


def source(name, kind, text):
    """A file of the shape that the asset has."""
    field, ending = (kind.fields or [None])[0], name.rpartition(".")[2]
    if ending == "zip":
        member, stream = kind.members[0].replace("*", "x"), io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr(member, source(member, kind, text))
            archive.writestr("x/README", "This is not the text.")
            archive.writestr("x/written_2/travel_guides/IntroDublin.txt", "MASC has this text.")
        return stream.getvalue()
    records = [{"id": "not the text", "turns": [{field: text}]}] if field else [[text, "label"]]
    return {
        "gz": gzip.compress(table(field, text)),
        "csv": table(field, text),
        "tsv": table(field, text, "\t"),
        "json": json.dumps(records).encode(),
        "xml": f'<posts><row Id="not the text" Body="&lt;p>{text}&lt;/p>"/></posts>'.encode(),
    }.get(ending, f"# A heading\n\n{text.replace(' at', chr(10) + 'at')}\n".encode())


def write_text_assets(folder):
    for asset in srsly.read_yaml(ROOT / "project.yml")["assets"]:
        if asset["dest"].startswith("assets/text/"):
            path = folder / asset["dest"]
            path.parent.mkdir(parents=True, exist_ok=True)
            name = path.parent.name
            path.write_bytes(source(path.name, texts.KINDS[name], SENTENCE.format(name)))


def test_each_kind_of_text_is_taken_out_of_its_assets(tmp_path):
    with pytest.raises(SystemExit, match="project assets --extra"):
        texts.main(tmp_path / "assets/text", tmp_path / "text")
    write_text_assets(tmp_path)
    texts.main(tmp_path / "assets/text", tmp_path / "text")
    for name in texts.KINDS:
        assert (tmp_path / "text" / f"{name}.txt").read_text() == SENTENCE.format(name) + "\n"


@needs_git
def test_trees_are_fetched_from_any_branch_by_their_hashes(tmp_path):
    (upstream := tmp_path / "upstream").mkdir()

    def git(*arguments):
        command = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        return subprocess.check_output([*command, *arguments], cwd=upstream, text=True).strip()

    git("init", "--initial-branch", "main")
    git("config", "uploadpack.allowFilter", "true")
    git("commit", "--allow-empty", "-m", "Start")
    git("checkout", "-b", "trees")
    (upstream / "a.mrg").write_text("(S (NN a))")
    git("add", ".")
    git("commit", "-m", "Add a tree")
    blob = git("rev-parse", "HEAD:a.mrg")
    git("checkout", "main")
    (tmp_path / "blobs.tsv").write_text(f"file\tblob\nmasc/a.mrg\t{blob}\nb.mrg\t{'1' * 40}\n")
    with pytest.raises(SystemExit, match=r"no repository has .*b\.mrg; 1 in all"):
        fetch.main(tmp_path / "out", [upstream.as_uri()], tmp_path / "blobs.tsv")
    assert (tmp_path / "out/masc/a.mrg").read_text() == "(S (NN a))"


def write_treebanks(folder):
    trees = list(map(str, read_treebank(STARTER / "train.ptb")))
    rows = csv.DictReader(fetch.BLOBS.read_text().splitlines(), delimiter="\t")
    files = {row["file"]: trees[number % len(trees)] for number, row in enumerate(rows)}
    files["craft/structural-annotation/treebank/penn/1.tree"] = trees[0]
    files |= {f"craft/articles/ids/craft-ids-{split}.txt": "1" for split in ("train", "dev")}
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def test_the_whole_workflow_over_a_tiny_transformer(tmp_path):
    pytest.importorskip("spacy_curated_transformers", reason="needs the `trf` extra")
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    shutil.copy(ROOT / "project.yml", tmp_path)
    student, head = (tmp_path / f"scripts/english/{name}.cfg" for name in ("student", "head"))
    student.write_text(student.read_text().replace("= 60000", "= 999\nwidth = 32"))
    narrow = (
        "[components]\n[components.gramind_parser]\n[components.gramind_parser.model]\nwidth = 32"
    )
    head.write_text(f"{head.read_text()}\n{narrow}\n")
    write_treebanks(tmp_path / "assets")
    write_text_assets(tmp_path)
    nlp = spacy.load(FIXTURES / "format3" / "transformer")
    nlp.remove_pipe("gramind_parser")
    nlp.to_disk(tmp_path / "encoder")
    settings = {f"{name}_epochs": 1 for name in ("head", "teacher", "taught", "student")}
    settings |= {"transformer": "encoder", "other_tagger": "encoder", "jobs": 1}
    overrides = [str(own) for key, value in settings.items() for own in (f"--vars.{key}", value)]
    found = {"PYTHONPATH": str(ROOT)}  # or the new folder of models would hide the package
    python("-m", "spacy", "project", "run", "english", ".", *overrides, cwd=tmp_path, env=found)
    models = tmp_path / "spacy_gramind/models"
    assert srsly.read_json(models / "en_trf/meta.json")["sizes"]["width"] == 32
    assert list((tmp_path / "training/english-work/labelled").glob("*.ptb"))
    assert load_model(str(models / "en"))("The dog saw a cat.")._.trees[0].label == "S"
    # A pipeline that went on from the bundled head has no sizes in its config.
    nlp.add_pipe("gramind_parser").from_disk(models / "en_trf/gramind_parser")
    nlp.to_disk(tmp_path / "again")
    (output := tmp_path / "head").mkdir()
    dev = tmp_path / "corpus/masc-dev.ptb"
    bundle.head(tmp_path / "again", dev, output, str(tmp_path / "encoder"))
    metas = [srsly.read_json(folder / "meta.json") for folder in (output, models / "en_trf")]
    assert metas[0] == metas[1]
