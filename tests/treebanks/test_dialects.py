"""Bracket files unlike Penn's, and what happens when one is misread."""

import json
import warnings

import pytest

from spacy_gramind import GramindError, GramindWarning, read_treebank
from spacy_gramind.treebanks import brackets
from spacy_gramind.treebanks.reader import read_text
from spacy_gramind.treebanks.tagged import read_chunked

from ..helpers import INPUTS, STARTER, gramind, ok

DIALECTS, SCORING = INPUTS / "dialects", INPUTS / "scoring"
GOOD = "(S (NP (DT a) (NN b)) (VP (VB c)))"
HUNDURINN = "(IP-MAT (NP-SBJ (N-N Hundurinn)) (VBDI svaf) (PP (NP (N-D heima))) (. .))"
EXPECTED = {
    "alpino.xml": ["(smain (vnw-su Wij) (ww-hd wonnen) (let .))"],
    "bare-punct.ptb": ["(STA+fcl (SUBJ+np (>N+art O) (H+n gato)) (P+v-fin dorme) (. .))"],
    "empty-phrase.export": ["(S (NN-SB Katzen) (VVFIN-HD schlafen))"],
    "entities.ptb": ["(S (NP (N Silva) (CONJ &) (N Filhos)) (VP (V fechou)))"],
    "sejong.txt": ["(S (NP-SBJ (NNG 고양이) (JKS 가)) (VP (VV 자) (EF ㄴ다) (SF .)))"],
    "spaced-words.ptb": [
        "(S (NP-SUB (N Sinh_viên)) (VP (V đọc) (NP-DOB (N tạp_chí))) (. .))",
        "(S (NP-SUB (P Tôi)) (VP (V uống) (NP-DOB (N cà_phê))) (. .))",
    ],
    "star-brackets.ptb": ["(S (NP (N tea) (PNT -LRB-) (A green) (PNT -RRB-)) (VP (V helps)))"],
    "tiger-doctype.xml": ["(S (NN-SB Bären) (VVFIN-HD schlafen))"],
    "tiger-long-head.xml": ["(S (NN-SB Katzen) (VVFIN-HD schlafen))"],
    "tiger-parts": [f"(S (NN-SB {noun}) (VVFIN-HD schlafen))" for noun in ("Katzen", "Hunde")],
    "version-header.psd": ["(IP-MAT (NP-SBJ (PRO He)) (VBD slept) (. .))"],
    "column0.ptb": [
        f"(S (NP (NNS {noun})) (VP (VBP {verb})) (. .))"
        for noun, verb in (("Cats", "sleep"), ("Cows", "graze"), ("Dogs", "bark"))
    ],
    "discontinuous.discbracket": ["(S (NP (NN Tee)) (VAFIN hat) (PPER sie) (VP (VVPP getrunken)))"],
    "id-and-tabs.ptb": ["(S (NP (DT The) (NN cat)) (VP (VBD ate) (NP (DT the) (NN fish))) (. .))"],
    "ideographic-space.ptb": ["(IP (NP (PN 我们)) (VP (VV 走)))"],
    "lemma-leaves.tbf": [
        "(S (sn-SUJ (da0mp0 Los) (ncmp000 gatos)) (grup.verb (vmip3p0 duermen)) (Fp .))",
        "(S (grup.verb (vmis1p0 Comimos)) (sn-CD (ncms000 pan)) (Fp .))",
    ],
    "lemma-suffix.psd": [HUNDURINN],
    "negra.export": ["(S (NP-SB (ART-NK Die) (NN-NK Katze)) (VVFIN-HD schläft))"],
    "ontonotes.gold_conll": ["(S (NP (DT The) (NN cat)) (VP (VBD slept)) (. .))"],
    "spmrl.ptb": ["(SENT (NP-SUJ (DET Le) (NC chat)) (VN (V dort)) (PONCT .))"],
    "stanza.conllu": ["(S (NP (NNS Cats)) (VP (VBP sleep)) (. .))"],
    "star-function.ptb": [
        "(S (NP-SBJ (PRP We)) (VP (VBD painted) (NP-OBJ (PRP it)) (ADJP-OC (JJ red))) (. .))"
    ],
    "tiger.xml": ["(S (NN-SB Katzen) (VVFIN-HD schlafen))"],
    "untagged-traces.prd": [
        "(S (NP-SBJ The baker) (VP said (SBAR (S (NP-SBJ the loaf) (VP cost (NP $ 3))))) .)",
        "(SBARQ (WHNP What) (SQ did (NP-SBJ you) (VP bake)) ?)",
        "(S (NP-SBJ The bread) (VP was (VP sold)) .)",
        "(S (S-TPC (NP-SBJ It) (VP rose)) , (NP-SBJ she) (VP said) .)",
    ],
    "with-script": [HUNDURINN],
    "wrapped-words.bracket": ["(S (NP-SBJ (PRP Saya)) (VP (VB minum) (NP (NN air_putih))) (Z .))"],
}


@pytest.mark.parametrize("name", EXPECTED)
def test_the_samples(name):
    result = gramind("convert", DIALECTS / name, "--functions")
    assert result.out.splitlines() == EXPECTED[name]
    assert bool(result.err) == (name in ("with-script", "discontinuous.discbracket"))


@pytest.mark.parametrize(
    "text, words",
    [
        ("(S (NP 0 %) (VP rose (NP (QP 0 to 3) *U*)) (LST *) .)", "0 % rose 0 to 3 * ."),
        ("(NP (NP a way) (SBAR (WHADVP-1 0) (S (NP-SBJ *) (VP to go *?*))))", "a way to go"),
        ("( (IP (N-N Nord-Ost-nord-ost) (NUM 0-0) (, ---) (C 0)) (ID a))", "Nord-Ost 0 -"),
        ("( (IP (ADJ well-known) (N men) (NUM 0) (P 0)) (ID a))", "well-known men 0"),
        ("(S (NP the dog) (VP ran away))", "the dog ran away"),
        ("(S (sn.e *0*) (v Es ser) (a alto alto x) (n Perros perro))", "Es alto Perros"),
        ("(S (NP-SBJ (*)) (VP (VB (ada)) (SBAR (0) (NP (CD (0)) (NN (a))))) (Z (.)))", "ada 0 a ."),
        (
            "(S (NP (NN a) (RB *really*)) (VP (VB b) (PP *T*-1) (PP (IN c) (NN d))))",
            "a *really* b c d",
        ),
        ("(S (NP (NN a))\n(VP (VB b)))\n" + f"{GOOD}\n" * 3, "a b"),
        (f"( END_OF_TEXT_UNIT )\n( @0y0012sx-a-11 )\n{GOOD}", "a b c"),
    ],
)
@pytest.mark.filterwarnings("ignore::spacy_gramind.GramindWarning")
def test_more_of_their_kinds(text, words):
    assert " ".join(read_text(text)[0].words) == words


def test_a_word_keeps_its_space():
    assert read_treebank(DIALECTS / "wrapped-words.bracket")[0].words[2] == "air putih"


def test_a_function_leaves_its_tag_but_a_case_does_not():
    (french,) = read_text("(SENT (VN (CLS-SUJ il) (V voit)) (NP-SUJ (P+D du)))")
    assert (french.tags, french.functions_of(~0)) == (("CLS", "V", "P+D"), ("SUJ",))
    assert read_text("(S (NP-SBJ (NN-TL Court)) (VP (VB sits)))")[0].tags == ("NN-TL", "VB")


@pytest.mark.parametrize(
    "encoding, word",
    [
        ("gb18030", "我们喜欢绿茶"),
        ("big5", "喜歡綠茶"),
        ("shift_jis", "ねこです"),
        ("euc_kr", "고양이"),
        ("cp1251", "кошка"),
        ("cp1253", "γάτα"),
        ("cp1250", "była"),
    ],
)
def test_another_script_is_never_mojibake(tmp_path, encoding, word):
    (tmp_path / "f").write_bytes(f"(S (N {word}) (V a))".encode(encoding))
    with pytest.warns(GramindWarning, match="--encoding"):
        assert read_treebank(tmp_path / "f")[0].words[0] == word
    assert read_treebank(tmp_path / "f", encoding=encoding)[0].words[0] == word


@pytest.mark.parametrize("word", ["«\xa0été\xa0»", "ação", "päivää", "þýðing", "“café…”"])
def test_western_text_is_still_guessed(tmp_path, word):
    (tmp_path / "f").write_bytes(f"(S (N {word}) (V a))".encode("cp1252"))
    with pytest.warns(GramindWarning, match="read as Windows-125"):
        assert read_treebank(tmp_path / "f")[0].words[0] == word


@pytest.mark.parametrize(
    "text, name",
    [
        ((DIALECTS / "chunked.pos").read_text(), "chunked text"),
        ((DIALECTS / "sinica.txt").read_text("utf-8"), "Sinica"),
        ("ID=1\n(<T S[dcl] 1 2> (<L NP PRP PRP We NP>) (<L S\\NP VBD VBD won S\\NP>) )", "CCGbank"),
        ('(Clause\n  :Subj (NP :Head (N :t "We"))\n  :Head (VP :t "won"))', "CGEL"),
        ("It rained.\n(See below)\nWe stayed in (as ever) and read.\n(The end)", "no trees"),
        ("import os\nprint(max(len(a), 2))\nif a:\n    b = (1, 2)\n", "no trees"),
        ("<html><body><p>Hello (world)</p></body></html>", "no trees"),
        ('{"text": "a (b c)"}\n{"text": "d"}', "no trees"),
    ],
)
def test_a_foreign_file_is_refused_even_when_skipping(text, name):
    result = gramind("convert", "-", "--skip-invalid", stdin=text)
    assert (result.code, result.out) == (1, "")
    assert name in result.err


def test_skipping_fails_if_most_trees_are_broken():
    result = gramind("convert", "-", "--skip-invalid", stdin=f"{GOOD}\n{GOOD[:-1]}\n{GOOD[:-1]}")
    assert (result.code, result.out) == (1, "")
    assert "2 of 3 trees" in result.err


@pytest.mark.parametrize(
    "text, sign",
    [
        ("(S (np (art o) (n gato)) (v dorme) (adv bem) !)\n" * 3, "only some words have tags"),
        ("(S (NP (X *foo*)) (VP (VB ran) (RB far)))", "look like traces, as '\\*foo\\*'"),
        ("(S (X <turn/>) (VP (VB ran) (RB far)))", "look like markup"),
        ("(S (N cats|cat) (V ran|run))\n" * 3, "with its tag or lemma"),
        ("(S (N cafÃ©) (V ran))", "wrong encoding"),
        ("(NP (NN a))\n" * 3, "most trees have one word"),
        ("".join(f"(S (w{n} NN) (v{n} VB))" for n in range(20)), "40 tags for 2 different words"),
        ("Some words of prose that go on and on for a while.\n" * 4 + GOOD, "in no tree"),
    ],
)
def test_the_signs_of_a_misread(text, sign):
    with pytest.warns(GramindWarning, match=sign):
        read_text(text)


def test_sound_files_show_no_sign():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for path in (INPUTS / "same").iterdir():
            assert path.name.startswith("windows") or read_treebank(path)


def test_blocks_change_no_tree_and_no_line_number(monkeypatch):
    trees = read_treebank(STARTER / "dev.ptb")
    parts = [f"/* note\n(not a tree)\n*/\n{tree.format(indent=True)}\n" for tree in trees]
    text, errors = "".join([*parts[:9], f"{GOOD[:-1]}\n", *parts[9:]]), []
    monkeypatch.setattr(brackets, "BLOCK_CHARS", 300)
    assert len(list(brackets.blocks(text.split("\n")))) > 3
    assert read_text(text, "f", errors.append) == trees
    assert [error.line for error in errors] == ["".join(parts[:9]).count("\n") + 1]


def test_chunked_text_is_tagged_sentences():
    lines = (DIALECTS / "chunked.pos").read_text().splitlines()
    first, second = read_chunked([*lines, "", "[ It/PRP ]", "", "sold/VBD|VBN", "====="], "f")
    assert (len(first.words), second.tags) == (8, ("PRP", "VBD"))
    assert ok("parse", DIALECTS / "chunked.pos").count("\n") == 1


def test_training_begins_by_showing_what_was_read(tmp_path):
    options = ("--context", "tags", "--no-tagger", "--output", tmp_path)
    told = gramind("train", "-", *options, stdin=GOOD).err.splitlines()
    assert told[0].startswith("Read 1 trees, 3 words, 3 tags and 3 labels")
    assert told[1] == GOOD


def scores(gold, predicted):
    return json.loads(ok("evaluate", gold, "--predicted", predicted, "--json"))


@pytest.mark.parametrize("failure", ["(())", "()", "(ROOT)", "( (X ) )", "(no parse)", "null", ""])
def test_a_failed_parse_counts_as_missed(tmp_path, failure):
    text = (SCORING / "failed-predicted.ptb").read_text().replace("(())", failure)
    (tmp_path / "f").write_text(text)
    result = scores(SCORING / "failed-gold.ptb", tmp_path / "f")
    assert (result["sentences"], result["failed"]) == (3, 1)
    assert result["labelled"] == {"precision": 100, "recall": 60, "f1": 75}


def test_spellings_of_the_same_word(tmp_path):
    result = scores(SCORING / "quotes-gold.ptb", SCORING / "quotes-predicted.ptb")
    assert result["labelled"]["f1"] == 100
    (tmp_path / "a").write_text("(S (X 1\\/2) (X --) (X ...) (X -LSB-) (X n't) (X &amp;) (X \x10))")
    (tmp_path / "b").write_text("(S (X 1/2) (X —) (X …) (X -LRB-) (X n’t) (X &) (X x))")
    assert scores(tmp_path / "a", tmp_path / "b")["labelled"]["f1"] == 100


@pytest.mark.parametrize(
    "name, named",
    [
        ("sentence-xml.xml", "GENIA"),
        ("layered-leaves.ptb", "layers"),
        ("tiger-parts/main.xml", "part.xml"),
    ],
)
def test_what_is_not_read_is_named(name, named):
    assert named in gramind("convert", DIALECTS / name).err


def test_an_entity_that_only_a_dtd_knows():
    text = (DIALECTS / "tiger-doctype.xml").read_text("utf-8").replace("&auml;", "&own;")
    with pytest.raises(GramindError, match="&own;"):
        read_text(text)


def test_untagged_phrases_are_no_words_with_spaces():
    (tree,) = read_text("(S (NP The old dog) (VP ran away))")
    assert len(tree.words) == 5 and not any(tree.tags)


def test_a_word_like_a_phrases_number():
    rows = ["#500\tCARD\t--\tNK\t500", "#2016\tCARD\t--\tNK\t500", "#500\tNP\t--\t--\t0"]
    assert read_text("\n".join(["#BOS 1", *rows, "#EOS 1"]))[0].words == ("#500", "#2016")


def test_marks_without_a_tag():
    (tree,) = read_text("(UTT+np (H+n a) ({) (N+n b) (}) ([) (*) (...))")
    assert tree.words == ("a", "{", "b", "}", "[", "*", "...")
