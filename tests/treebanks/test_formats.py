"""The formats that are not brackets. Each is written from random trees, and read back."""

import gzip
import io
import random
import tarfile
from itertools import chain
from xml.sax.saxutils import quoteattr

import pytest

from spacy_gramind import GramindError, GramindWarning, Tree, read_treebank
from spacy_gramind.spelling import escape
from spacy_gramind.treebanks import graphs, reader, xml_events
from spacy_gramind.treebanks.reader import read_text

from ..helpers import INPUTS, gramind, ok, random_tree, shared

WORDS = ["dog", "f(x)", "é", "猫", "1/2", "R&D", "a<b", "#1", "x=y", "500"]


def tiger(tree, places):
    def edges(children):
        return "".join(f'<edge label="--" idref="n{child}"/>' for child in children)

    words = (
        f'<t id="n{~i}" word={quoteattr(tree.words[i])} pos="{tree.tags[i]}"/>'
        for i in sorted(range(len(places)), key=places.__getitem__)
    )
    phrases = (
        f'<nt id="n{n}" cat="{tree.brackets[n].label}">{edges(children)}</nt>\n'
        for n, children in enumerate(tree.child_nodes())
    )
    return (
        f"<s><graph><terminals>{''.join(words)}</terminals>\n"
        f"<nonterminals>{''.join(phrases)}</nonterminals></graph></s>\n"
    )


def alpino(tree, places):
    def node(number, label, children):
        if number >= 0:
            return [
                '<node cat="',
                label,
                '">',
                *chain(*children[::-1]),
                '<node index="1"/></node>\n',
            ]
        return [f'<node begin="{places[~number]}" pt="{label}" word={quoteattr(children[0])}/>']

    top = f'<node cat="top">{"".join(tree.fold(node))}</node>'
    return f'<?xml version="1.0"?>\n<alpino_ds>{top}</alpino_ds>\n'


def export(tree, places, lemma=""):
    parents = {child: 500 + n for n, own in enumerate(tree.child_nodes()) for child in own}
    order = sorted(range(len(places)), key=places.__getitem__)
    rows = [(tree.words[i], tree.tags[i], parents[~i]) for i in order]
    rows += [(f"#{500 + n}", b.label, parents.get(n, 0)) for n, b in enumerate(tree.brackets)]
    lines = (
        f"{word}\t\t{lemma}{tag}\t--\t--\t{parent}\tSB\t500 %% x\n" for word, tag, parent in rows
    )
    return f"#BOS 1 0 0 0\n{''.join(lines)}#EOS 1\n"


def export4(tree, places):
    return export(tree, places, "lemma\t")


def discbracket(tree, places):
    words = (f"{place}={word}" for place, word in zip(places, tree.words, strict=True))
    return f"(ROOT {Tree(tuple(words), tree.tags, tree.brackets)})\n"


def discbracket_with_a_sentence(tree, places):
    words = (escape(word) for _, word in sorted(zip(places, tree.words, strict=True)))
    return f"{Tree(tuple(map(str, places)), tree.tags, tree.brackets)}\t{' '.join(words)}\n"


def conll2012(tree, places):
    pieces = ["*"] * len(tree.words)
    for start, end, label in (*reversed(tree.brackets), (0, len(pieces), "TOP")):
        pieces[start] = f"({label}{pieces[start]}"
        pieces[end - 1] += ")"
    rows = enumerate(zip(map(escape, tree.words), tree.tags, pieces, strict=True))
    return "".join(f"doc 0 {n} {' '.join(row)} - - - - * -\n" for n, row in rows) + "\n"


def conllu(tree, places):
    rows = "".join(f"{n}\t{word}" + "\t_" * 8 + "\n" for n, word in enumerate(tree.words, 1))
    return f"# constituency = (ROOT {tree})\n{rows}\n"


WITH_GAPS = [tiger, alpino, export, export4, discbracket, discbracket_with_a_sentence]


def document(write, trees, places):
    text = "".join(map(write, trees, places))
    return f"<corpus><body>{text}</body></corpus>" if write is tiger else text


def some_trees(rng):
    return [random_tree(rng, rng.choices(WORDS, k=rng.randint(2, 12))) for _ in range(4)]


@pytest.mark.filterwarnings("ignore::spacy_gramind.GramindWarning")
@pytest.mark.parametrize("write", [*WITH_GAPS, conll2012, conllu])
def test_write_then_read(write):
    for seed in range(50):
        trees = some_trees(random.Random(seed))
        assert read_text(document(write, trees, [range(len(t.words)) for t in trees])) == trees


@pytest.mark.filterwarnings("ignore::spacy_gramind.GramindWarning")
def test_any_order_of_words_gives_the_same_continuous_trees_in_every_format():
    for seed in range(50):
        trees = some_trees(rng := random.Random(seed))
        places = [rng.sample(range(len(t.words)), len(t.words)) for t in trees]
        first, *others = (read_text(document(write, trees, places)) for write in WITH_GAPS)
        assert all(other == first for other in others)
        for tree, own, read in zip(trees, places, first, strict=True):
            assert [read.words[place] for place in own] == list(tree.words)
            assert sorted(b.label for b in read.brackets) == sorted(b.label for b in tree.brackets)
            assert Tree.from_string(str(read)) == read


@pytest.mark.filterwarnings("ignore::spacy_gramind.GramindWarning")
@pytest.mark.parametrize("write", [*WITH_GAPS, conll2012, conllu])
def test_mutated_input_gives_trees_or_our_error(write):
    trees = some_trees(rng := random.Random(0))[:2]
    sound = document(write, trees, [range(len(tree.words)) for tree in trees])
    for _ in range(300):
        text = list(sound)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 4)] = rng.choices('()<>"=#*05 \t\n', k=rng.randint(0, 2))
        try:
            read = read_text("".join(text), "mutated")
        except GramindError as error:
            assert "mutated" in str(error)
        else:
            assert all(0 <= i < j <= len(t.words) for t in read for i, j, _ in t.brackets)


def negra(*rows):
    return "\n".join(["#BOS 1", *(row.replace(" ", "\t") for row in rows), "#EOS 1"])


def test_the_children_apart_from_the_head_are_raised_and_counted():
    rows = ["Tee NN -- OA 500", "hat VAFIN -- HD 501", "sie PPER -- SB 501", "gern ADV -- MO 500"]
    text = negra(*rows, "getrunken VVPP -- HD 500", "#500 VP -- OC 501", "#501 S -- -- 0")
    with pytest.warns(GramindWarning, match="1 of 2 trees were discontinuous"):
        tree, _ = read_text(f"{text}\n{negra('Ja ITJ -- -- 0')}")
    assert tree.format(functions=True) == (
        "(S (NN-OA Tee) (VAFIN-HD hat) (PPER-SB sie) (VP-OC (ADV-MO gern) (VVPP-HD getrunken)))"
    )
    (again,) = read_text(tree.format(functions=True))
    assert (again, again.word_functions) == (tree, tree.word_functions)


@pytest.mark.filterwarnings("error")
def test_punctuation_from_the_root_is_no_gap():
    rows = ['" $( -- -- 0', "Tee NN -- CJ 500", ", $, -- -- 0", "Milch NN -- CJ 500"]
    text = negra(
        *rows, "hilft VVFIN -- HD 501", ". $. -- -- 0", "#500 CNP -- SB 501", "#501 S -- -- 0"
    )
    assert str(read_text(text)[0]) == (
        '(S ($-LRB- ") (CNP (NN Tee) ($, ,) (NN Milch)) (VVFIN hilft) ($. .))'
    )


@pytest.mark.parametrize(
    "text, cause",
    [
        (negra("a A -- -- 500", "#500 X -- -- 501", "#501 Y -- -- 500"), "line 1: .* each other"),
        (negra("a A -- -- 7"), "line 2: the parent #7"),
        (negra("a A"), "line 2: a row needs"),
        ("#BOS 1\na\tA\t--\t--\t0", "no #EOS"),
        ("(S (A 0=a) (A 0=b))", "the same place"),
        ('<graph><t id="1" word="a"/><nt id="2"><edge idref="3"/></nt></graph>', "'3'"),
        ("<alpino_ds>\n<node>\n</alpino_ds>", "line 3: the XML is broken"),
        ('<!DOCTYPE a [<!ENTITY e "x">]>\n<alpino_ds>&e;</alpino_ds>', "the entity 'e'"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><corpus><graph/></corpus>', "the entity 'e'"),
        ("doc 0 0 [WORD] DT (TOP*) -", "skeleton"),
        ("# constituency = (S (A a) (B b))\n\n1\tb", "line 3: .* no `# constituency"),
    ],
)
def test_a_broken_tree_is_named(text, cause):
    with pytest.raises(GramindError, match=cause):
        read_text(text)


@pytest.mark.parametrize("write", [tiger, alpino, export])
def test_the_limits_hold_for_every_format(write, monkeypatch, tmp_path):
    tree = Tree.from_string("(S (A a) " * 1500 + "(A a)" + ")" * 1500)
    (tmp_path / "f").write_text(document(write, [tree], [range(1501)]))
    assert read_treebank(tmp_path / "f") == [tree]
    for module, limit, message in [
        (graphs, "MAX_WORDS", "over 100 words"),
        (graphs, "MAX_DEPTH", "over 100 deep"),
        (xml_events, "MAX_DEPTH", "over 100 deep"),
        (reader, "MAX_FILE_CHARS", "limit of 100"),
    ]:
        monkeypatch.setattr(module, limit, 100)
        with pytest.raises(GramindError, match=message):
            read_treebank(tmp_path / "f")


def test_xml_is_streamed():
    lines = iter(["<corpus><body>", *[tiger(Tree.from_string("(S (A a) (B b))"), [0, 1])] * 2000])
    assert next(reader.stream_trees(lines, "f")).words == ("a", "b")
    assert len(list(lines)) > 1000


def test_xml_in_the_encoding_that_it_declares(tmp_path):
    text = alpino(Tree.from_string("(S (A Łódź) (B b))"), [0, 1])
    (tmp_path / "f").write_bytes(text.replace("?>", ' encoding="ISO-8859-2"?>').encode("latin2"))
    assert read_treebank(tmp_path / "f")[0].words == ("Łódź", "b")


def test_an_archive_is_read_as_a_folder(tmp_path):
    files = {"a/1.xml": (INPUTS / "dialects/alpino.xml").read_bytes(), "a/x.png": b"\x89\0\0\0\0"}
    files["a/2.ptb.gz"] = gzip.compress(b"(S (A a) (B b))")
    with tarfile.open(tmp_path / "trees.tgz", "w:gz") as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    result = gramind("convert", tmp_path / "trees.tgz")
    assert result.out == "(smain (vnw Wij) (ww wonnen) (let .))\n(S (A a) (B b))\n"
    assert "x.png: passed over" in result.err
    assert "(A a)" in ok("search", "A", tmp_path / "trees.tgz")


@pytest.mark.parametrize("command", ["convert", "draw", "evaluate", "label", "parse", "search"])
def test_every_command_reads_every_format_and_can_be_told_which(command, tmp_path):
    first = {"label": [tmp_path / "model"], "search": ["__"]}.get(command, [])
    for name in ("negra.export", "tiger.xml", "ontonotes.gold_conll", "stanza.conllu"):
        path = INPUTS / "dialects" / name
        if command == "label":  # it needs a model that knows the file's tags
            ok("train", path, "--output", *first, "--context", "tags", "--no-tagger")
        wanted = "F1" if command == "evaluate" else read_treebank(path)[0].words[1]
        assert wanted in ok(command, *first, path)
    wrong = gramind(command, *first, INPUTS / "expected.ptb", "--treebank-format", "export")
    assert "no trees in the format export" in wrong.err


def test_the_format_overrides_detection():
    equations = "(S (SYM 0=a) (SYM 1=b))"
    assert ok("convert", "-", stdin=equations) == "(S (SYM a) (SYM b))\n"
    assert ok("convert", "-", "--treebank-format", "brackets", stdin=equations) == f"{equations}\n"
    with pytest.raises(GramindError, match="one of brackets, .* not 'penn'"):
        read_treebank(INPUTS / "expected.ptb", treebank_format="penn")


@pytest.mark.parametrize("corpus, size", [("squoia", "4,166"), ("alpino", "7,136")])
def test_the_corpora_as_they_are(corpus, size):
    with pytest.warns(GramindWarning, match=f"of {size} trees were discontinuous") as caught:
        read_treebank(shared(f"treebanks/{corpus}"))
    assert len(caught) == 1
