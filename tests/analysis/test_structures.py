"""Clauses, coordinations, cuts and roles."""

import csv
import io
import json
import random
import warnings

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

import spacy_gramind
from spacy_gramind import GramindError, GramindWarning, Tree
from spacy_gramind.analysis import tables
from spacy_gramind.annotation.spans import doc_of_trees

from ..helpers import FAULTS, ROOT, gramind, ok, random_tree

TEXT = (
    "The man who called said that we could go. It rained, but we left because Anna wanted to swim."
)
LABELS = ("S", "SBAR", "NP", "VP", "PP", "FRAG", "PRN", "SQ")


def text(span):
    return span and span.text


def doc_of(*trees):
    spacy_gramind.register_extensions()
    return doc_of_trees(Vocab(), [Tree.from_string(t) if isinstance(t, str) else t for t in trees])


@pytest.fixture
def own_roles():
    yield
    tables._registered.clear()


def test_clauses(english):
    found = [
        (
            c.kind,
            c.finite,
            text(c.subject),
            c.verb.text,
            text(c.marker),
            c.parent and c.parent.verb.text,
        )
        for c in english(TEXT)._.clauses
    ]
    assert found == [
        ("main", True, "The man who called", "said", None, None),
        ("relative", True, "who", "called", "who", "said"),
        ("complement", True, "we", "go", "that", "said"),
        ("main", True, "It", "rained", None, None),
        ("main", True, "we", "left", None, None),
        ("adverbial", True, "Anna", "wanted", "because", "left"),
        ("complement", False, None, "swim", "to", "wanted"),
    ]


@pytest.mark.parametrize(
    "sentence, subject",
    [("There are two shops.", "two shops"), ("Is it late?", "it"), ("A cup of tea.", None)],
)
def test_a_simple_sentence_is_one_main_clause(english, sentence, subject):
    (clause,) = english(sentence)._.clauses
    assert (clause.kind, text(clause.subject), clause.span.text) == ("main", subject, sentence)


@pytest.mark.parametrize(
    "sentence, conjuncts, conjunction",
    [
        ("We use Python, Rust, and Go.", ["Python", "Rust", "Go"], "and"),
        ("We buy apples, pears and ripe bananas.", ["apples", "pears", "ripe bananas"], "and"),
        ("She likes both tea and coffee.", ["tea", "coffee"], "and"),
        ("You can either walk home or take a bus.", ["walk home", "take a bus"], "or"),
        ("I fed my cats and dogs.", ["cats", "dogs"], "and"),
        ("It rained, but we left.", ["It rained", "we left"], "but"),
    ],
)
def test_coordinations(english, sentence, conjuncts, conjunction):
    (found,) = english(sentence)._.coordinations
    assert (list(map(text, found.conjuncts)), found.conjunction.text) == (conjuncts, conjunction)


@pytest.mark.parametrize("sentence", ["Anna, my sister, left.", "Oh, and we left.", "But we left."])
def test_what_is_no_coordination(english, sentence):
    assert english(sentence)._.coordinations == []


def test_each_word_is_in_one_clause_of_any_tree():
    rng = random.Random(0)
    for _ in range(300):
        words = rng.choices(["a", "and", ",", "to", "that", "."], k=rng.randint(1, 14))
        tags = rng.choices(["NN", "VBD", "CC", ",", "TO", "IN", "EX", "WP"], k=len(words))
        doc = doc_of(random_tree(rng, words, LABELS).with_tags(tags))
        clauses = doc._.clauses
        assert sorted(token.i for c in clauses for token in c.tokens) == list(range(len(words)))
        assert all(c.span.start <= t.i < c.span.end for c in clauses for t in c.tokens)
        assert all((c.parent is None) == (c.kind == "main") for c in clauses)
        for found in doc._.coordinations:
            edges = [edge for part in found.conjuncts for edge in (part.start, part.end)]
            assert len(edges) >= 4 and edges == sorted(edges)


def test_pieces_cover_any_text_within_their_limits(english, starter):
    rng = random.Random(0)
    for _ in range(40):
        sentences = (" ".join(tree.words).replace(" .", ".") for tree in rng.sample(starter, 4))
        whole = "".join(
            s + rng.choice([" ", "\n", "\n\n", " (so-called) ", ' "Don\'t!" ']) for s in sentences
        )
        doc, chars, words = english(whole), rng.randint(16, 120), rng.randint(3, 20)
        pieces = doc._.split(chars)
        assert "".join(piece.text_with_ws for piece in pieces) == whole
        assert all(len(piece.text.strip()) <= chars for piece in pieces)
        assert [word for piece in pieces for word in piece.text.split()] == whole.split()
        for piece in doc._.split(max_words=words):
            assert sum(any(map(str.isalnum, word)) for word in piece.text.split()) <= words


def test_cuts_fall_at_the_best_boundaries(english):
    doc = english("The old ferry left the harbour at noon because a storm was coming. We stayed.")
    assert list(map(text, doc._.split(42)))[0] == "The old ferry left the harbour at noon"
    assert list(map(text, doc._.split(70)))[0].endswith(("coming.", "noon"))
    assert doc._.split(1000) == [doc[:]] and english("")._.split(5) == []
    assert (
        list(map(text, english("An extraordinarily long word")._.split(5)))[1] == "extraordinarily"
    )


@pytest.mark.parametrize("limits", [{}, {"max_chars": 0}, {"max_words": 2.5}])
def test_a_bad_limit(english, limits):
    with pytest.raises(GramindError, match="max_chars|whole number"):
        english("It rained.")._.split(**limits)


def test_a_stored_doc_answers_too(english):
    doc = english(TEXT)
    (stored,) = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(Vocab())
    for ask in (
        lambda d: [c.span for c in d._.clauses],
        lambda d: [c.span for c in d._.coordinations],
        lambda d: d._.split(30),
        lambda d: d._.phrases(role="subject"),
    ):
        assert list(map(text, ask(stored))) == list(map(text, ask(doc))) != []


@pytest.mark.parametrize("asked", [{"label": "NX1"}, {"function": "SUJ"}])
def test_an_unknown_name_earns_a_warning(english, asked):
    with pytest.warns(GramindWarning, match="It has .*(NP|SBJ)"):
        assert english("It rained.")._.phrases(**asked) == []
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert english("It rained.")._.phrases("SBAR") == []


OWN = "(Satz (Nom (pro she)) (v saw) (Nom (Nom (n cats)) (konj and) (Nom (n dogs))))"
TABLE = "noun = Nom\nclause = Satz\nsubject by place = Nom\nconjunction = konj\nVERB = v\n"


def test_own_labels_need_a_table(own_roles, tmp_path):
    with pytest.raises(GramindError, match="register_roles"):
        _ = doc_of(OWN)._.clauses
    (tmp_path / "roles.txt").write_text(TABLE)
    spacy_gramind.register_roles(tmp_path / "roles.txt")
    (clause,), (found,) = doc_of(OWN)._.clauses, doc_of(OWN)._.coordinations
    assert (clause.subject.text, clause.verb.text, found.span.text) == (
        "she",
        "saw",
        "cats and dogs",
    )
    with pytest.warns(GramindWarning, match="'object' is not marked"):
        assert doc_of(OWN)._.phrases(role="object") == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_table_on_the_command_line(own_roles, tmp_path, encoding):
    (tmp_path / "roles.txt").write_text(TABLE, encoding, newline="\r\n")
    assert ",cats and dogs," in ok(
        "extract", "coordinations", "--roles", tmp_path / "roles.txt", stdin=OWN
    )
    (tmp_path / "roles.txt").write_text(TABLE + "subjct = Nom\n", encoding)
    error = gramind("extract", "clauses", "--roles", tmp_path / "roles.txt", stdin=OWN).err
    assert "line 6" in error and "subject" in error


@pytest.mark.parametrize(
    "command", [("extract", "clauses"), ("extract", "nouns"), ("split", "--max-chars", 60)]
)
def test_rows_point_into_their_file(command, tmp_path):
    whole = f"  {TEXT}\n\n\nShort one.\n\nWe buy apples\nand pears.\n"
    (tmp_path / "a.txt").write_text(whole)
    output = ok(*command, tmp_path / "a.txt", "--format", "jsonl")
    rows = list(map(json.loads, output.splitlines()))
    assert len(rows) > 2 and all(whole[row["offset"] : row["end"]] == row["text"] for row in rows)
    assert ok(*command, tmp_path / "a.txt", "--format", "jsonl", "--jobs", 2) == output
    if command[0] == "split":
        assert [word for row in rows for word in row["text"].split()] == whole.split()


def test_rows_of_a_table_keep_their_ids_and_their_text(tmp_path):
    (tmp_path / "a.csv").write_text("id,text\n007,=Tea and coffee are hot.\n8,\n")
    (row,) = csv.DictReader(io.StringIO(ok("split", tmp_path / "a.csv", "--max-words", 9)))
    assert (row["id"], row["text"]) == ("007", "'=Tea and coffee are hot.")


def test_detailed_counts(english, tmp_path):
    essay = f"{TEXT} The old ferry was delayed by a storm in the harbour area."
    row = spacy_gramind.measure_complexity(english(essay), detailed=True)
    wanted = {"REL_FIN": 1, "COMP_FIN": 1, "COMP_NONFIN": 1, "ADV_FIN": 1, "ADV_NONFIN": 0}
    wanted |= {"PASS": 1, "N_ADJ": 1, "N_NOUN": 1, "N_PP": 1}
    assert {name: row[name] for name in wanted} == wanted
    page = tmp_path / "page.html"
    output = ok("complexity", "--detailed", "--explain", page, stdin=essay)
    (written,) = csv.DictReader(io.StringIO(output))
    assert {name: int(written[name]) for name in wanted} == wanted and "REL_FIN" in page.read_text()


def test_a_doc_without_trees():
    spacy_gramind.register_extensions()
    with pytest.raises(GramindError, match="no trees"):
        Doc(Vocab(), ["a"])._.split(5)


def test_a_verb_is_found_in_either_letter_case():
    folder = FAULTS / "grammars"
    assert ",we,won," in ok(
        "extract", "clauses", folder / "own.ptb", "--roles", folder / "roles-case.ini"
    )


def test_no_japanese_piece_starts_with_an_ending():
    pytest.importorskip("sudachipy")
    nlp = spacy.load(next((ROOT / "models" / "ja").glob("*/ja_gramind-*")))
    doc = nlp((FAULTS / "text" / "ja-cuts.txt").read_text("utf-8").strip())
    for limit in (9, 13, 16):
        assert not {piece[0].pos_ for piece in doc._.split(limit)} & {"ADP", "AUX"}
