"""Tables, JSON, Word, RTF and HTML, as `parse`, `search` and `complexity` read them."""

import csv
import io
import json
import sys
import zipfile

import docx
import pytest
from docx.oxml import parse_xml

from spacy_gramind import GramindError, GramindWarning
from spacy_gramind.documents import office
from spacy_gramind.documents.delimited import read_table
from spacy_gramind.documents.document import Columns
from spacy_gramind.documents.json_records import read_jsonl
from spacy_gramind.treebanks.guessing import sniff

from ..helpers import INPUTS, gramind, ok

DOCUMENTS, LOOKALIKES = INPUTS / "documents", INPUTS / "lookalikes"
ESSAYS = (DOCUMENTS / "essays.csv", "--text-column", "essay", "--id-column", "student")
ROWS = [("We won, at last.", "007"), ("", "8"), ('He said "no".\n\nThen he left.', "x")]


def parsed(*arguments, stdin=""):
    return list(
        map(json.loads, ok("parse", *arguments, "--format", "jsonl", stdin=stdin).splitlines())
    )


def table(content, is_tsv=False, **columns):
    return [own[:2] for own in read_table(content.split("\n"), "t", Columns(**columns), is_tsv)]


def saved(rows, delimiter=",", **options):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator="\n", **options).writerows(rows)
    return stream.getvalue()


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("header", [("text", "id"), (" TEXT ", "Id")])
@pytest.mark.parametrize("above", [[], [("Essays, 2026",), ()], [("Text", ""), ("", "")]])
def test_a_table_however_it_was_saved(delimiter, header, above):
    rows = [*above, header, ROWS[0], ("", ""), (), ROWS[1], header, ROWS[2]]
    assert table(saved(rows, delimiter)) == ROWS
    assert table(f"sep={delimiter}\n" + saved(rows, delimiter, quoting=csv.QUOTE_ALL)) == ROWS


def test_columns_by_number_and_without_ids():
    assert table("7,It rains.\n9,It snows.", text="2") == [("It rains.", "1"), ("It snows.", "2")]
    assert table("who,age,what\na,9,It rains.", text="3", id="1") == [("It rains.", "a")]
    assert table("text\nYes, it rains.") == [("Yes, it rains.", "1")]


def test_quotation_marks_in_tsv_are_text():
    rows = table('id\ttext\n1\t"Go," he said.\n2\t"Never closed\n3\tFine.', True)
    assert [text for text, _ in rows] == ['"Go," he said.', '"Never closed', "Fine."]


@pytest.mark.parametrize(
    "text, message",
    [
        ("id,text\n1,Yes, it rains.", "line 2: the row has 3 cells"),
        ('id,text\n1,ok\n2,"never closed\n3,x', "line 3: the row is broken"),
        ("id,text\n1,We left\nand came back.", "line 3: the row ends before its text"),
        ("id,text,grade\n1,Yes,A\n2,We lost, they won.", "line 3: the text goes on"),
        ('id,text\n1,"Stop.\n2,We lost, sadly.\n3,Go."', "line 2: .* take in the rows below"),
        ("id,text", "no records"),
        ("a,b\n1,2", "1: 'a', 2: 'b'.*--text-column"),
        ("q,r\none two three four five six,one two three four five six", "--text-column"),
    ],
)
def test_a_table_that_would_lose_text_is_refused(text, message):
    with pytest.raises(GramindError, match=message):
        table(text)


def test_a_record_that_lacks_its_text_earns_a_warning():
    with pytest.warns(GramindWarning, match="record 2 has no 'text'"):
        list(read_jsonl(['{"text": "a"}', '{"body": "b"}'], "t", Columns()))


def test_a_table_streams():
    def lines():
        yield "id,text"
        yield from (f"{n},It rains." for n in range(2000))
        raise AssertionError("read to the end")

    assert next(read_table(lines(), "t", Columns(), False))[:2] == ("It rains.", "0")


def test_json_lines():
    lines = ['{"ID": 7, "Text": "Hi \\ud83d."}', "", '{"id": 1.10, "text": null}', '{"text": "x"}']
    found = [own[:2] for own in read_jsonl(lines, "t", Columns())]
    assert found == [("Hi \ufffd.", 7), ("", "1.10"), ("x", "3")]
    with pytest.raises(GramindError, match="line 2: this is not JSON"):
        list(read_jsonl(['{"text": "a"}', "{"], "t", Columns()))


def test_each_sentence_says_where_it_came_from():
    rows, text = parsed(*ESSAYS), [*csv.DictReader(ESSAYS[0].open(encoding="utf-8"))][1]["essay"]
    assert [row["id"] for row in rows] == ["s01", "s01", "s02", "s02"]
    assert rows[3]["file"] == str(ESSAYS[0]) and text[rows[3]["offset"] :] == rows[3]["text"]
    assert [row["id"] for row in parsed(DOCUMENTS / "reviews.jsonl")] == ["r1", "r1", "r2"]
    assert parsed(stdin="It rains.")[0]["id"] is None
    assert parsed("--text-column", "a", stdin="a,id\nIt rains.,007")[0]["id"] == "007"


def test_a_table_of_counts_has_a_row_for_each_record():
    lines = ok("search", "--patterns", "clauses", *ESSAYS).splitlines()
    assert [row[1:4] for row in csv.reader(lines)] == [
        ["id", "sentences", "words"],
        ["s01", "2", "17"],
        ["s02", "2", "22"],
        ["s03", "0", "0"],
    ]


@pytest.mark.parametrize(
    "name, sentences",
    [
        ("letter.rtf", ["The ferry left at noon.", "We stayed on the quay."]),
        ("page.html", ["Getting there", "The ferry leaves at noon & returns at six."]),
    ],
)
def test_markup_is_no_prose(name, sentences):
    assert [row["text"] for row in parsed(DOCUMENTS / name)] == sentences
    assert [row["text"] for row in parsed(stdin=(DOCUMENTS / name).read_text())] == sentences
    assert len(ok("parse", DOCUMENTS / name, "--input", "text")) > len(
        ok("parse", DOCUMENTS / name)
    )


def test_html_and_rtf_in_other_encodings(tmp_path):
    page = '<html><meta charset="windows-1251"><script>a<b</script><p>Да<br>нет<li>x\n y'
    (tmp_path / "a.htm").write_bytes(page.encode("cp1251"))
    (tmp_path / "b.rtf").write_text(r"{\rtf1\ansi caf\'e9 \u-10179?\u-8704?\par}")
    words = [word for row in parsed(tmp_path) for word in row["tokens"]]
    assert words == ["Да", "нет", "x", "y", "café", "😀"]


@pytest.fixture
def letter(tmp_path):
    document = docx.Document()
    document.add_heading("My town")
    paragraph = document.add_paragraph("It is ")
    space = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    for change in (
        "<w:del {}><w:r><w:delText>big</w:delText></w:r></w:del>",
        "<w:ins {}><w:r><w:t>small.</w:t></w:r></w:ins>",
    ):
        paragraph._p.append(parse_xml(change.format(space)))
    document.add_table(1, 1).cell(0, 0).text = "We like it."
    document.save(tmp_path / "a.docx")
    return tmp_path / "a.docx"


@pytest.mark.parametrize("command", [("parse",), ("search", "ROOT"), ("draw",), ("complexity",)])
def test_a_mixed_folder(letter, command):
    folder = letter.parent
    (folder / "b.pdf").write_bytes(b"%PDF-1.4\n1 0 obj\n")
    (folder / "c.docx").write_bytes(b"junk")
    (folder / "d.png").write_bytes(b"\x89PNG\0\0\0\0\0")
    (folder / "e.txt").write_text("Dogs bark.")
    result = gramind(*command, folder)
    assert result.code == 0 and result.err.count("passed over") == 3
    assert "e.txt" in result.out or "Dogs" in result.out
    assert "pdftotext" in gramind(*command, folder / "b.pdf").err


def test_word(letter, monkeypatch):
    assert [row["text"] for row in parsed(letter)] == ["My town", "It is small.", "We like it."]
    with zipfile.ZipFile(letter, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/more.xml", " " * office.MAX_XML_BYTES)
    assert "unpacks to over 64 MB" in gramind("parse", letter).err
    monkeypatch.setitem(sys.modules, "html5lib", None)
    assert "spacy-gramind[documents]" in gramind("parse", DOCUMENTS / "page.html").err


@pytest.mark.parametrize("name", ["transcript.txt", "wiki.txt"])
def test_a_lookalike_keeps_every_word(name):
    text = "".join((LOOKALIKES / name).read_text().split())
    assert "".join(word for row in parsed(LOOKALIKES / name) for word in row["tokens"]) == text
    found = ok("search", "ROOT", "--words", LOOKALIKES / name)
    assert "".join(found.split()) == text


@pytest.mark.parametrize(
    "text",
    [
        "((laughs))\nA: So I went.\n((pause))\n((coughs))",
        "[[Paris]]\n[[Rome]]\n[[File:a.png|a [[cat]]]] sleeps on the mat all day long.",
        "(a (b)) is how we write it in class, and nobody has complained so far.",
        ":D (just kidding) we had a good time",
        "[ and/or ] is a phrase that lawyers like to use",
        "The rule (see 2=3) holds.",
        "1\tIt rains a lot\tb\tc\td\te\t0\tf\tg\th",
        "https://a.org/b\nhttps://a.org/c",
    ],
)
def test_prose_is_never_taken_for_a_treebank(text):
    assert sniff(text.split("\n")) == "text"


def test_every_treebank_is_still_taken_for_one():
    files = [*(INPUTS / "same").iterdir(), *(INPUTS / "dialects").glob("*.*")]
    for path in (own for own in files if own.name not in ("chunked.pos", "utf16.txt")):
        assert sniff(path.read_text("utf-8-sig", "replace").split("\n")) in ("trees", "conllu"), (
            path
        )


@pytest.mark.parametrize(
    "path",
    [
        LOOKALIKES / "survey.tsv",
        INPUTS / "dialects" / "sentence-xml.xml",
        INPUTS / "broken" / "unclosed.ptb",
    ],
)
def test_a_refusal_after_a_guess_names_the_way_out(path):
    assert "--input text" in gramind("search", "NP", path).err
    assert gramind("search", "NP", path, "--input", "text").code == 0


def test_unknown_xml_is_no_prose():
    assert "XML" in gramind("parse", stdin="<essays><e>It rains.</e></essays>").err
    assert "rains" in ok("parse", stdin="<name> said that it rains.")
