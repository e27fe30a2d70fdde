"""What the annotator writes, with no server and no training."""

import warnings
from random import Random
from unittest.mock import Mock

import pytest

from spacy_gramind import GramindError, read_treebank
from spacy_gramind.annotator.categories import Category
from spacy_gramind.annotator.opening import open_session
from spacy_gramind.annotator.server import make_app
from spacy_gramind.annotator.session import Conflict
from spacy_gramind.annotator.worker import News
from spacy_gramind.runs.jobs import Job

from ..helpers import gramind, random_tree

PENN = """# A comment
( (S (NP-SBJ-1 (PRP We))
     (VP (VBD tried) (S (NP-SBJ (-NONE- *-1)) (VP (TO to) (VB go))))) )

(S  (NP (DT The) (JJ old) (NN dog))   (VP (VBD left)))
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "spacy_gramind.annotator.session.Worker", lambda *_: Mock(news=News(), tasks=[])
    )

    def session(text, kind="auto", output="trees.ptb"):
        (source := tmp_path / "input.txt").write_bytes(text.encode())
        job = Job(input=kind, detect=kind == "auto")
        return open_session([source], tmp_path / output, job, None, None)

    return session


def accept(session, place, brackets=(), **changes):
    shown = session.sentence(place)
    brackets = [dict(zip(("start", "end", "label"), bracket, strict=True)) for bracket in brackets]
    words = changes.pop("words", shown["words"])
    tree = {"words": words, "tags": (*shown["tags"], "")[: len(words)], "brackets": brackets}
    return session.accept(shown | {"trees": [tree]} | changes)


def test_any_words_and_labels_are_read_back_without_a_warning(start, tmp_path):
    random = Random(0)
    odd = r"( ] * 0 # \ : NP Note: a/b \NP <b> *T*-1 &amp; 犬 -RRB- 1=2 x, dog"
    sentences = [random.choices(odd.split(), k=random.randint(1, 7)) for _ in range(60)]
    session, wanted = start("\n".join(map(" ".join, sentences)), "tokens"), []
    for place in range(60):
        words = session.sentence(place)["words"]
        tree = random_tree(random, words, ("", "", "NP", "имя"))
        accept(session, place, tree.brackets, note="(so" * (place % 2))
        wanted.append((tuple(words), {b for b in tree.brackets if b.label}))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            read = read_treebank(tmp_path / "trees.ptb")
        assert [(t.words, {b for b in t.brackets if b.label}) for t in read] == wanted
    for command in ("convert", "search __", "draw", "parse"):
        result = gramind(*command.split(), tmp_path / "trees.ptb")
        assert (result.code, result.err) == (0, "")


def test_skips_notes_and_new_boundaries_outlast_a_restart(start, tmp_path):
    session = start(text := "Thedog barked. It ran\nhome now. Skip me. Yes. Yes.")
    accept(session, 0, [(0, 2, "NP")], words=["The", "dog", "barked", "."], note="a\nnote")
    accept(session, 1, words=["It", "ran"])
    assert session.sentence(2)["words"] == ["home", "now", "."]
    accept(session, 2)
    accept(session, 3, isSkipped=True)
    accept(session, 4)
    assert (tmp_path / "trees.ptb").read_text().splitlines()[1:] == [
        "# note: a note",
        "((NP: The dog) barked .)",
        "(It ran)",
        "(home now .)",
        "# skipped: Skip me .",
        "(Yes .)",
    ]
    again = start(text)
    assert (again.status()["start"], again.sentence(5)["words"]) == (5, ["Yes", "."])
    assert again.sentence(0)["note"] == "a note" and again.sentence(3)["isSkipped"]
    accept(again, 3, [(0, 2, "")], isSkipped=False)
    assert len(read_treebank(tmp_path / "trees.ptb")) == 5


@pytest.mark.parametrize("output", ["trees.ptb", "input.txt"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_only_the_corrected_trees_change(start, tmp_path, output, newline):
    session, file = start(given := PENN.replace("\n", newline), output=output), tmp_path / output
    session.accept(session.sentence(0) | {"trees": [session.sentence(0)]})
    assert file.read_bytes() == given.encode()
    accept(session, 1, [(0, 4, "S"), (0, 3, "NP-SBJ"), (1, 3, "")])
    changed = "(S (NP-SBJ (DT The) ((JJ old) (NN dog))) (VBD left))"
    assert file.read_bytes() == given.replace(PENN.splitlines()[-1], changed).encode()
    accept(session, 0, [(0, 4, "S")])
    assert "# before: ( (S (NP-SBJ-1" in file.read_text()
    assert str(read_treebank(file)[0]) == "(S (PRP We) (VBD tried) (TO to) (VB go))"


def test_a_treebank_in_another_format_is_converted(start, tmp_path):
    start("[ [The/DT dog/NN] ran/VBD ]\n[ [A/DT cat/NN] sat/VBD ]\n")
    assert read_treebank(tmp_path / "trees.ptb") == read_treebank(tmp_path / "input.txt")


def test_a_second_tab_and_an_edit_by_hand_overwrite_nothing(start, tmp_path):
    session, file = start("Dogs bark a lot. Cats do not. We left."), tmp_path / "trees.ptb"
    stale = session.sentence(0)
    accept(session, 0, [(2, 4, "")])
    with pytest.raises(Conflict):
        session.accept(stale | {"trees": [stale]})
    stale = session.sentence(0)
    file.write_text(edited := file.read_text().replace("(a lot)", "(NP: a lot)"))
    with pytest.raises(Conflict):
        session.accept(stale | {"trees": [stale]})
    assert "changed from outside" in session.status()["notice"]
    accept(session, 1)
    assert file.read_text().startswith(edited)
    shown = session.sentence(2)
    file.write_text(broken := edited.replace("lot)", "lot"))
    with pytest.raises(GramindError, match="line 2"):
        session.accept(shown | {"trees": [shown]})
    assert file.read_text() == broken


def test_other_files_are_not_written_over(start, tmp_path):
    (essay := tmp_path / "essay.txt").write_text("My own work (all of it).")
    for output in (essay.name, "input.txt"):
        with pytest.raises(GramindError):
            start("Dogs bark.", output=output)
    assert essay.read_text() == "My own work (all of it)."


def test_naming_spares_other_labels_and_can_be_undone(start, tmp_path):
    session = start("A dog ran. A cat sat.")
    accept(session, 0, [(0, 2, "")])
    accept(session, 1, [(0, 2, "Mine")])
    category = Category("A_DOG", "", 2, [], [], [(0, 0, 2), (1, 0, 2)])
    session.worker.news = News(categories=[category], trees=["A dog ran .", "A cat sat ."])
    before = (file := tmp_path / "trees.ptb").read_text()
    assert session.name("A_DOG", "NP") == 1
    assert file.read_text() == before.replace("(A dog)", "(NP: A dog)")
    session.undo_naming()
    assert file.read_text() == before


def test_only_the_owner_gets_in(start):
    client = make_app(start("Dogs bark."), "KEY", 5000).test_client()

    def status(path, host="127.0.0.1:5000", origin=None, sent=None):
        headers = {"Host": host} | ({"Origin": origin} if origin else {})
        return client.post(path, json=sent or {}, headers=headers).status_code

    assert (
        status("/KEY/api/status")
        == status("/KEY/api/status", origin="http://127.0.0.1:5000")
        == 200
    )
    assert status("/api/status") == status("/KEÝ/api/status") == status("/") == 403
    assert status("/KEY/api/status", host="example.test:5000") == 403
    assert status("/KEY/api/status", origin="http://127.0.0.1:5001") == 403
    assert status("/KEY/api/status", sent={"a": "x" * 2**20}) == 413
    assert status("/KEY/api/accept", sent={"place": []}) == 400
    crossing = [{"start": start, "end": start + 2, "label": ""} for start in (0, 1)]
    tree = {"words": ["Dogs", "bark", "."], "tags": [""] * 3, "brackets": crossing}
    assert status("/KEY/api/accept", sent={"place": 0, "stamps": [], "trees": [tree]}) == 422
