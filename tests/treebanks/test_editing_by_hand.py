"""Bare brackets as people write them in an editor."""

import pytest
import spacy

from spacy_gramind import GramindError, GramindWarning, read_treebank

from ..helpers import STARTER, gramind, ok

OWN = ["((the dog) (chased (a cat)) .)", "((a bird) (sang (in (the garden))) .)"]


def written(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return path


@pytest.mark.parametrize("pair", ["()", "[]"])
@pytest.mark.parametrize("copies", [1, 9])
def test_the_parsers_brackets_mix_with_the_users(tmp_path, pair, copies):
    parsed = ok("parse", "--format", "brackets", stdin="I (Mr. Lee) left the harbour. " * 4 + "Yes")
    own = [line.translate(str.maketrans("()", pair)) for line in OWN] * copies
    result = gramind("convert", file := written(tmp_path / "a.txt", [*own, parsed]))
    assert (result.code, result.err) == (0, "")
    *_, longer, short = trees = read_treebank(file)
    assert len(trees) == len(own) + 5 and trees[0].words[:2] == ("the", "dog")
    assert (longer.words[:3], short.words) == (("I", "(", "Mr."), ("Yes",))


@pytest.mark.parametrize("sound", [OWN[0], "(S (NP (DT the) (NN dog)) (VP (VBD ran)))"])
def test_all_broken_lines_are_reported_at_once(tmp_path, sound):
    file = written(tmp_path / "a.txt", [sound, sound[:-1], sound, sound, sound + ")", sound])
    with pytest.raises(GramindError) as error:
        read_treebank(file)
    first, second = str(error.value).splitlines()
    assert "line 2" in first and "line 5" in second and sound[:12] in first and sound[:12] in second


@pytest.mark.parametrize(
    "line, warning",
    [
        ("((NP the cat) (saw (a dog)) .)", "'NP' in line 3: a label"),
        ("((the cat) (saw (a dog.)))", "'dog.' in line 3: a mark"),
        ("(well, (the cat) left .)", "'well,' in line 3: a mark"),
    ],
)
def test_slips_earn_a_warning(tmp_path, line, warning):
    with pytest.warns(GramindWarning, match=warning):
        read_treebank(written(tmp_path / "a.txt", [*OWN, line]))


@pytest.mark.parametrize("context", ["tags", "lexical"])
def test_names_for_classes_and_groups_reach_the_export(tmp_path, context):
    trees = read_treebank(STARTER / "dev.ptb")
    text = "\n".join(" ".join(tree.words) for tree in trees)
    bare = written(
        tmp_path / "a.txt", [ok("parse", "--input", "tokens", "--format", "brackets", stdin=text)]
    )
    ok("train", bare, "--context", context, "--epochs", 1, "-o", first := tmp_path / "first")
    before = spacy.load(first)(text)
    one, other, *_ = spacy.load(first).get_pipe("gramind_parser").parser.grammar.categories
    names = written(tmp_path / "names", [f"{before[0].tag_} Det", f"{one} NP", f"{other} NP"])
    ok("rename", first, names, "-o", named := tmp_path / "named")
    after = spacy.load(named)(text)
    assert after[0].tag_ == "Det"
    assert [(s.start, s.end) for s in after._.constituents] == [
        (s.start, s.end) for s in before._.constituents
    ]
    ok("grammar", named, "--export", export := tmp_path / "grammar.txt")
    assert f"[NP={one}] ->" in export.read_text()
    written(export, [export.read_text(), "[NP] -> Det [NP] Det"])
    ok("refine", named, "--grammar", export, "-o", tmp_path / "edited")
    assert "-> Det [NP] Det" in ok("grammar", tmp_path / "edited", "--top", 0)
    labelled = ok("label", named, bare)
    examples = (
        ok("grammar", named, "--treebank", bare, "--groups", 99).split("NP (")[1].splitlines()[1]
    )
    phrases = {
        " ".join(found.words)
        for tree in read_treebank(written(bare, [labelled]))
        for found in tree.search("NP")
    }
    assert set(examples.removeprefix("  examples: ").split(" | ")) <= phrases
