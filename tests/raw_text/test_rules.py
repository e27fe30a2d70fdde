"""What the rules settle, without any network."""

import pickle

import pytest
import spacy

import spacy_gramind
from spacy_gramind import GramindError
from spacy_gramind.pipeline.loading import blank
from spacy_gramind.raw_text.rules import Rules

from ..helpers import FAULTS

STARTS, GOES_ON = "‖", "‿"


def verdicts(lang, text):
    nlp = blank(lang)
    nlp.add_pipe("gramind_whitespace")
    return {token.idx: token.is_sent_start for token in nlp(text)}


@pytest.mark.parametrize(
    "lang, marked",
    [
        ("en", "We asked Capt. ‿Reed and Lt. ‿Col. ‿Hay."),
        ("en", "See Eq. ‿4, vol. ‿2, pp. ‿10-12 and No. ‿7. ‖That is all."),
        ("en", "They sell pens, ink, etc. ‖We bought some."),
        ("en", "It was built in 1901.‿[12][a] ‖It fell down.‿² ‖We left."),
        ("en", "Steps\n‖(a) ‿Open the box\n‖(b) ‿Take it out"),
        ("en", "He left in May. ‿[6] ‖Nobody knows why."),
        ("en", "Dear Ann\n‖I got your note\n‖I will come"),
        ("en", "# Title\n‖some text follows here."),
        ("en", "See [the end. ‿Or not](https://a.org/b)."),
        ("en", "Take vitamin D. ‖Fish has it. We chose plan B. ‖It worked."),
        ("en", "He met Henry V. ‖They fought."),
        ("en", "Ask Brandt Sdn. ‿and Facilities Mgmt. ‿before you pay Hay Bros. ‿& Co."),
        ("en", '"Are you there?‿" ‿Mary asked. ‖"‿Yes,‿" ‿he said.'),
        ("en", "“Run!‿” ‿shouted Tom. She said, “It is late.‿” ‖Nobody moved."),
        ("en", '"Really?‿" ‖Mary looked up.'),
        ("en", "Cats sleep。‖Dogs bark！‖Why？‖Who knows"),
        ("fr", "Il dit : « ‿Viens ici. ‿» ‖Elle refuse. ‖« ‿Pourquoi ? ‿» ‿demande-t-il."),
        ("fr", "La séance est levée. ‖12 élus sont partis avec M. ‿Le Gall."),
        ("de", "Er fragte: „Wer kommt?‿“ ‖Keiner rief. ‖„Ich!‿“‿, sagte sie."),
        ("de", "Sie rief: »Halt an.‿« ‖Er hielt bei Dr. ‿rer. ‿nat. ‿Voss."),
        ("nl", "Het duurde tot juni. ‖30 leden kwamen, max. ‿5 per dag."),
        ("ja", "暑い！‖窓を開けて。‖「どこ？‿」‿と聞いた。‖「ここだ。‿」‖彼は笑った。"),
        ("id", "Kami membeli dari UD. ‿Sumber Rezeki."),
    ],
)
def test_a_rule_decides(lang, marked):
    if lang == "ja":
        pytest.importorskip("sudachipy")
    text, wanted = "", {}
    for character in marked:
        if character in (STARTS, GOES_ON):
            wanted[len(text)] = character == STARTS
        else:
            text += character
    found = verdicts(lang, text)
    assert {place: found.get(place, "no token") for place in wanted} == wanted


@pytest.mark.parametrize(
    "text", ["The book by J. K. Brandt", "It is by A. He and J. I. Smith", 'the "U.S." Army']
)
def test_an_initial_starts_no_sentence(text):
    assert list(verdicts("en", text).values()).count(True) == 1


def test_the_reported_english_cuts(english):
    for row in (FAULTS / "text" / "cuts.tsv").read_text("utf-8").splitlines():
        lang, *sentences = row.split("\t")
        if lang == "en":
            assert [sent.text for sent in english(" ".join(sentences)).sents] == sentences


TEXT = "Send it to Purch. Smith signs for Purch. The rest is mine."
CUT = ["Send it to Purch. Smith signs for Purch.", "The rest is mine."]


def test_a_users_abbreviations_are_stored_with_the_pipeline(tmp_path):
    nlp = spacy_gramind.load()
    assert len(list(nlp(TEXT).sents)) == 3
    spacy_gramind.add_abbreviations(nlp, "purch")
    spacy_gramind.add_abbreviations(nlp, ["op. cit."])
    nlp.to_disk(tmp_path)
    for pipeline in (nlp, spacy.load(tmp_path)):
        assert [sentence.text for sentence in pipeline(TEXT).sents] == CUT
        assert pipeline(TEXT)[3].text == "Purch."
    rules = pickle.loads(pickle.dumps(nlp.get_pipe("gramind_whitespace")))
    assert rules(nlp.make_doc(TEXT))[4].is_sent_start is False


def test_abbreviations_in_spacys_own_pipeline(sm_name):
    nlp = spacy.load(sm_name)
    spacy_gramind.add_abbreviations(nlp, ["Purch."])
    assert [sentence.text for sentence in nlp(TEXT).sents] == CUT


@pytest.mark.parametrize("entry", ["", ".", "a/b", 5, "x" * 40])
def test_what_is_no_abbreviation_is_refused(entry):
    with pytest.raises(GramindError, match="An abbreviation has"):
        spacy_gramind.add_abbreviations(spacy.blank("en"), [entry])


@pytest.mark.parametrize(
    "lang, text, count",
    [
        ("hi", (FAULTS / "text" / "danda.txt").read_text("utf-8"), 4),
        ("ur", "وہ آیا۔ کیا تم آئے؟ ہاں۔", 3),
        ("ar", "«هل جاء؟» سأل الولد", 1),
    ],
)
def test_the_full_stops_of_other_scripts(lang, text, count):
    nlp = spacy.blank(lang)
    doc = Rules(lang)(nlp(text))
    assert sum(token.is_sent_start is True for token in doc) == count
