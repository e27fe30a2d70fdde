"""`grammar`, `label`, `rename` and `refine`."""

import re

import nltk
import pytest

from spacy_gramind import read_treebank
from spacy_gramind.treebanks.reader import read_text

from ..helpers import STARTER, gramind, ok

DEV = STARTER / "dev.ptb"


def n_rules(model):
    return int(re.search(r"(\d+) rules", ok("grammar", model))[1])


def test_the_grammar_in_the_terminal_and_for_nltk(unlabelled_model, tmp_path):
    assert re.search(
        r"DT_NN: \d+ brackets.*\n  contexts: .*\n +\d+  -> DT NN\n", ok("grammar", unlabelled_model)
    )
    ok("grammar", unlabelled_model, "--pcfg", tmp_path / "g")
    parser = nltk.ViterbiParser(nltk.PCFG.fromstring((tmp_path / "g").read_text()))
    assert next(parser.parse(["DT", "NN", "VBD", "DT", "NN", "."])).label() == "ROOT"


def test_the_commonest_rules_with_what_they_cover(unlabelled_model):
    def shares(count):
        listing = ok("grammar", unlabelled_model, "--commonest", count)
        return [float(own) for own in re.findall(r"^ *([\d.]+)%  \[\S+\] -> ", listing, re.M)]

    every = shares(100_000)
    assert len(every) == n_rules(unlabelled_model) and every[-1] == 100
    assert shares(3) == every[:3] and every[0] >= every[1] - every[0] > 0


def test_the_page_keeps_corpus_text_as_text(unlabelled_model, tmp_path):
    (tmp_path / "t.ptb").write_text(DEV.read_text().replace("(DT The)", "(DT <script>)"))
    ok("grammar", unlabelled_model, "--treebank", tmp_path / "t.ptb", "--html", tmp_path / "g.html")
    page = (tmp_path / "g.html").read_text("utf-8")
    assert "&lt;script&gt;" in page and "<script" not in page and "http" not in page
    assert all(
        title in page
        for title in ("Merge dendrogram", "Differential entropy", "Grouping quality", ">stop<")
    )


def test_quality_against_a_users_grouping(unlabelled_model, tmp_path):
    (tmp_path / "groups").write_text("NP: DT NN\nNP\tDT JJ NN\nPP -> IN NNP\nNP: NO SUCH\n")
    output = ok("grammar", unlabelled_model, "--grouping", tmp_path / "groups")
    assert "on 3 of the reference's 4" in output and output.split()[-7:] == ["1.00"] * 7


def test_label_and_rename(unlabelled_model, tmp_path):
    (tmp_path / "names").write_text("# mine\nDT_NN -> Noun-Phrase\n")
    ok("rename", unlabelled_model, tmp_path / "names", "--output", tmp_path / "new")
    labelled = ok("label", tmp_path / "new", DEV)
    assert "(Noun-Phrase (DT" in labelled and "(DT_NN " not in labelled
    assert [t.without_labels() for t in read_text(labelled)] == [
        t.without_labels() for t in read_treebank(DEV)
    ]
    assert "Noun-Phrase" in ok(
        "parse", "-m", tmp_path / "new", "--input", "tagged", stdin="I/PRP saw/VBD a/DT cat/NN ./."
    )


@pytest.mark.parametrize("options, added", [(("--accept-top", 3), 3), (("--min-score", 99), 0)])
def test_refine_by_rank(unlabelled_model, tmp_path, options, added):
    earlier = (unlabelled_model / "gramind_parser" / "model").read_bytes()
    output = ok("refine", unlabelled_model, DEV, "--output", tmp_path, *options)
    before, after = map(float, re.search(r"([\d.]+)% before, ([\d.]+)% after", output).groups())
    assert n_rules(tmp_path) == n_rules(unlabelled_model) + added and (after > before) == bool(
        added
    )
    assert (unlabelled_model / "gramind_parser" / "model").read_bytes() == earlier


def test_refine_through_an_edited_file(tags_model, tmp_path):
    text = "Quickly/RB the/DT old/JJ very/RB dog/NN at/IN loudly/RB the/DT barked/VBD ./."
    listing = ok("refine", tags_model, "-", stdin=text).splitlines()
    arguments = (
        "refine",
        tags_model,
        DEV,
        "--accept",
        tmp_path / "rules",
        "--output",
        tmp_path / "new",
    )
    (tmp_path / "rules").write_text("\n".join([*listing[:3], "DT_NN -> DT NN DT JJ NN"]))
    ok(*arguments)
    assert n_rules(tmp_path / "new") == n_rules(tags_model) + 2
    (tmp_path / "rules").write_text("\nDT_NN -> DT nope")
    assert "line 2: the grammar has no tag or category 'nope'" in gramind(*arguments).err


def test_refine_at_the_prompt(unlabelled_model, tmp_path):
    assert "No answer" in gramind("refine", unlabelled_model, DEV, "--output", tmp_path).err
    ok("refine", unlabelled_model, DEV, "--output", tmp_path, stdin="y\nwhat\nn\nyes\nq\n")
    assert n_rules(tmp_path) == n_rules(unlabelled_model) + 2
    assert "the model itself" in gramind("refine", tmp_path, DEV, "--output", tmp_path).err


@pytest.mark.parametrize("option", [("--groups", 3), ()])
def test_naming_the_groups_labels_a_whole_corpus(unlabelled_model, tmp_path, option):
    shown = ok("grammar", unlabelled_model, "--treebank", DEV, *option)
    groups = re.findall(r"^(\S+\+): .*\n  examples: .*[a-z].*\n  categories: \w", shown, re.M)
    assert f"{len(groups)} groups" in shown and shown.index("examples") < shown.index("contexts")
    (tmp_path / "names").write_text("".join(f"{g} G{i}\n" for i, g in enumerate(groups)))
    ok("rename", unlabelled_model, tmp_path / "names", *option, "--output", tmp_path / "new")
    trees = read_text(ok("label", tmp_path / "new", STARTER / "train.ptb"))
    assert {b.label for t in trees for b in t.brackets} == {f"G{i}" for i in range(len(groups))}
    assert f"G0 ({groups[0]})" in ok("grammar", tmp_path / "new", *option)
