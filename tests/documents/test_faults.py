"""Files that are easily misread, each with the text that its reader sees."""

import csv
import zipfile
from pathlib import Path

import openpyxl
import pytest

from spacy_gramind import GramindError, GramindWarning
from spacy_gramind.annotation.foreign import other_language
from spacy_gramind.documents.pages import read_html
from spacy_gramind.documents.rtf import read_rtf
from spacy_gramind.runs.inputs import all_records
from spacy_gramind.runs.jobs import Job
from spacy_gramind.runs.listing import files_in

from ..helpers import FAULTS, gramind, ok, shared
from .test_documents import parsed, table

pytestmark = pytest.mark.filterwarnings("ignore::spacy_gramind.GramindWarning")


def read(path, **options):
    records = all_records(files_in([path]), Job(input="auto", **options), keeps_trees=True)
    return [(record.origin.id, record.text) for record in records]


@pytest.mark.parametrize(
    "name, paragraphs",
    [
        ("tracked.rtf", "We won well. Café “ok”.|One\ntwo."),
        ("link.rtf", "Read the rules before you start."),
        ("table.rtf", "Cats sleep all day|Dogs need a walk"),
        ("line.rtf", "We went to the\nmarket today."),
        ("picture.rtf", "The chart shows our sales.|They rose in June."),
        ("strict.docx", "The library opens late on Fridays.|Students like that."),
        ("hidden.docx", "We planted beans.|They grew fast."),
        ("deleted-paragraph-mark.docx", "We left the party because it rained."),
        ("equation.docx", "We assume that k is even."),
        ("sym.docx", "TNF-α rose to x.\tNext"),
        ("ruby.html", "Before.|東京に行く。|After one.|After two."),
        ("hidden.html", "Seen.|H2O is wet.1 Next one."),
        ("math.html", "Let x be big."),
        ("blocks.html", "Title|Body text.|Legend|Inner"),
        ("latin1.html", "He said “we don’t”."),
        ("shift-jis.html", "①外は雨だ。㈱髙島屋"),
        ("commented-charset.html", "café"),
        ("turkish.txt", "Çocuklar ağacın altında şarkı söyledi ve oynadı."),
        ("czech.txt", "Dvořák napsal krásnou symfonii, která se líbí všem."),
        ("essay.odt", "My town has one cinema.|It closes in August."),
        ("film.srt", "We missed the ferry because you overslept. I am sorry."),
        ("talk.cha", "I want the red boat.|it is in the bath."),
        ("css-tabs.html", "We won the game.|Footer."),
        ("css-media.html", "We won the game.|Footer."),
        ("chapter.xhtml", "The dog chased the ball."),
        ("emoji.docx", "We won😊They lost."),
        ("charset0-chinese.rtf", "I don’t think it’s a “good” café."),
        ("charset0-russian.rtf", "Un élève à l'école."),
        ("trail-byte.rtf", "ソフトとマウスとボタン"),
        ("upr.rtf", "We saw Łódź today."),
        ("column.rtf", "We won|They lost."),
        ("extra-brace.rtf", "We won.|They lost."),
        ("hidden-style.odt", "We won."),
    ],
)
def test_documents(name, paragraphs):
    assert [text for _, text in read(FAULTS / "documents" / name)] == paragraphs.split("|")


@pytest.mark.parametrize(
    "body, text",
    [
        (r"a \v b\v0 c {\v d\par e} f\deleted g\plain h", "a c  fh"),
        (
            r"{\fonttbl{\f1\fcharset204 X;}{\f2\fcharset2 Symbol;}}{\f1 \'c4\'e0} {\f2 a}\'e9",
            "Да αé",
        ),
        (r"{\fonttbl{\f1\fcharset128 X;}}\f1 \'93\'fa\uc2\u26412\'96\'7b!", "日本!"),
        (r"{\*\unknown x}{\listtext 1.\tab}a\~b\-c\{", "a\xa0bc{"),
        (r"{\shp{\*\shpinst{\sp{\sn x}{\sv 1}}{\shptxt Box}}{\shprslt Box}}", "Box"),
    ],
)
def test_rtf(body, text):
    assert read_rtf(rf"{{\rtf1\ansi {body}}} after the end".encode()).text == text


@pytest.mark.parametrize(
    "page, text",
    [
        ("<style>p{display:none}</style><p>a<p style='display: none'>b<p hidden>c", "a"),
        ("<details><summary>a</summary>b</details><details open>c</details>", "a\n\nc"),
        ("<b>a<p>b</b>c</p><video>no</video><!-- d -->e<br>f", "a\n\nbc\n\ne\nf"),
        ("<p>It’s a café, and we didn’t like it.", "It’s a café, and we didn’t like it."),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_html(page, text, encoding):
    assert read_html(page.encode(encoding), "t").text == text


def test_xhtml_with_entities_or_with_faults(tmp_path):
    (tmp_path / "a.html").write_text(
        '<?xml version="1.0"?><html><title/><p>Caf&eacute; &lt;3</p></html>'
    )
    (tmp_path / "b.xhtml").write_text("<html><p>We won.<br>Yes")
    assert [text for _, text in read(tmp_path)] == ["Café <3", "We won.\nYes"]


def test_markdown(tmp_path):
    (tmp_path / "a.md").write_text(
        "---\ntitle: We lost\n---\n# One\n\nWe **won** [it](http://a.b) `so`.![x](y.png)\n\n"
        "<!-- We lost. -->\n```\nWe lost.\n```\n> - Tea &amp; cake\n\n|a|b|\n|-|-|\n|c|d|"
    )
    assert [text for _, text in read(tmp_path)] == ["One", "We won it so.", "Tea & cake", *"abcd"]
    (row,) = csv.DictReader(ok("complexity", FAULTS / "documents" / "markup.md").splitlines())
    assert (row["C"], row["DC"]) == ("4", "2")


def test_a_document_that_gives_too_little_is_named(tmp_path):
    assert "save it again" in gramind("parse", FAULTS / "documents" / "altchunk.docx").err
    (tmp_path / "a.html").write_text("<html><img src=scan.png>")
    assert "a.html: no text was found" in gramind("complexity", tmp_path).err


def test_one_warning_for_each_encoding(tmp_path):
    for name in "abc":
        (tmp_path / name).write_text("Le café était très bon, et déjà prêt à l'école.", "cp1252")
    (tmp_path / "d").write_text("Мы приехали домой поздно вечером и легли спать.", "cp1251")
    lines = [line for line in gramind("parse", tmp_path).err.splitlines() if "not UTF-8" in line]
    assert [line.count(str(tmp_path)) for line in lines] == [3, 1]


def test_html_that_nests_without_end():
    with pytest.raises(GramindError, match="nest over"):
        read_html(b"<div>" * 100_000, "t")


def test_words_hidden_by_a_style_and_changes_in_open_document(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.odt", "w") as archive:
        archive.writestr(
            "content.xml",
            '<d><style name="h"><text-properties display="none"/></style><body><text>'
            "<tracked-changes><p>Gone.</p></tracked-changes><h>Title</h><p>We<s/>won"
            '<note><p>Note.</p></note><span style-name="h"> not</span>.</p></text></body></d>',
        )
    with (
        zipfile.ZipFile(FAULTS / "documents" / "hidden.docx") as source,
        zipfile.ZipFile(tmp_path / "b.docx", "w") as archive,
    ):
        for name in source.namelist():
            styled = source.read(name).replace(b"<w:vanish/>", b'<w:rStyle w:val="b"/>')
            archive.writestr(name, styled)
        styles = (
            '<style styleId="a"><rPr><vanish/></rPr></style><style styleId="b"><basedOn val="a"/>'
        )
        archive.writestr("word/styles.xml", f"<styles>{styles}</style></styles>")
    assert [text for _, text in read(tmp_path)] == [
        "Title",
        "We won.",
        "We planted beans.",
        "They grew fast.",
    ]


def test_tables():
    def texts(name, **options):
        return [text for _, text in read(FAULTS / "tables" / name, **options)]

    assert texts("stray-quote.tsv") == ['"Stop it.', "We lost the game.", 'Go home."', "Fine."]
    assert table('id\ttext\n1\t"One.\n\tTwo."\n2\t"a\nb"', True) == [
        ("One.\n\tTwo.", "1"),
        ("a\nb", "2"),
    ]
    assert len(texts("question-header.csv", text_column="2")) == 2
    assert [own[:4] for own in texts("cell-named-text.csv")] == ["We w", "They"]
    assert texts("one-column.csv") == ["We won.", "", "They lost."]
    assert table("text\na\n\nb\n\n") == [("a", "1"), ("", "2"), ("b", "3")]
    with pytest.raises(GramindError, match="line 3"):
        texts("unquoted-comma.csv")


def test_tables_as_teachers_keep_them(tmp_path):
    def cells(name, column, *options):
        result = gramind("complexity", FAULTS / "tables" / name, *options)
        return [row[column] for row in csv.DictReader(result.out.splitlines())], result.err

    assert cells("sparse-rows.xlsx", "S", "--no-header", "--text-column", 1)[0] == ["1"] * 3
    assert "--sheet" in cells("two-sheets.xlsx", "W")[1]
    classes, message = cells("merged.xlsx", "class", "--keep-column", "class")
    assert classes[:3] == ["9A", "9A", "9B"] and "hidden rows" in message
    assert cells("merged.xlsx", "W")[0][2] == "0"
    assert "2: 'prompt', 3: 'answer'" in cells("prompt.csv", "W")[1]
    assert cells("folder-column.csv", "folder", "--group-by", "folder")[0] == ["A", "B"]
    assert cells("not-dutch.csv", "MLS") == (["4.0000", "5.0000"], "")
    cells("cjk-group.csv", "W", "--group-by", "g", "--plot", tmp_path / "p.svg")
    assert ">一年级<" in (tmp_path / "p.svg").read_text("utf-8")


def test_a_first_row_in_doubt():
    arguments = (FAULTS / "tables" / "no-header.csv", "--text-column", 2, "--id-column", 1)
    assert "--header or --no-header" in gramind("parse", *arguments).err
    assert [row["id"] for row in parsed(*arguments, "--no-header")] == ["anna", "ben"]
    assert [row["id"] for row in parsed(*arguments, "--header")] == ["ben"]


@pytest.fixture
def book():
    own = openpyxl.Workbook()
    for row in (["Class 4"], [], ["id", "text"], ["007", "We won."], [8, None], [9.0, "We lost."]):
        own.active.append(row)
    own.active["A5"].number_format = "000"
    return own


def test_a_workbook_is_read_as_it_is_shown(book, tmp_path):
    book.create_sheet("Notes").append(["Collected in May"])
    book.save(path := tmp_path / "a.xlsx")
    assert read(path) == [("007", "We won."), ("008", ""), ("9", "We lost.")]
    book["Notes"].append(["text", "id"])
    book["Notes"].append(["Hello.", "x"])
    book.save(path)
    assert "1: 'Sheet', 2: 'Notes'. Choose one with --sheet" in gramind("parse", path).err
    assert read(path, sheet="notes") == read(path, sheet="2") == [("x", "Hello.")]
    assert "no sheet 'May'" in gramind("parse", path, "--sheet", "May").err


def test_a_formula_without_a_result_is_no_empty_essay(book, tmp_path):
    book.active["B5"] = "=B4"
    book.save(tmp_path / "a.xlsx")
    assert "the formula in B5" in gramind("parse", tmp_path / "a.xlsx").err


@pytest.mark.parametrize("command", [("parse",), ("complexity",), ("search", "ROOT", "--source")])
def test_text_stays_text_in_a_workbook(command, tmp_path):
    ok(
        *command,
        "--text-column",
        "text",
        "-o",
        tmp_path / "a.xlsx",
        stdin="id,text\n007,=A1\x07\n=2,#N/A",
    )
    header, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx").active.rows
    assert [row[1].value for row in rows] == ["007", "=2"]
    for cell in (cell for row in rows for cell in row):
        assert cell.data_type == ("s" if isinstance(cell.value, str) else "n")
    if command == ("parse",):
        assert read(tmp_path / "a.xlsx") == [("007", "=A1\x07"), ("=2", "#N/A")]
    elif command == ("complexity",):
        assert {type(cell.value) for cell in rows[0][2:]} <= {int, float}


def test_a_folders_documents(tmp_path):
    essays = {"Copying.txt": "", "License_to_drive.txt": "", "Notice.txt": "", "a.md": "# "}
    essays |= {"b.txt": "<b>Hi</b> ", "c.txt": "<ICLE-X-1.1>\n"}
    others = "desktop.ini anna.txt~ ~$anna.docx Thumbs.db README.md LICENSE a.bak __MACOSX/a.txt"
    for name, start in (essays | dict.fromkeys(others.split(), "")).items():
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_text(f"{start}We won.")
    rows = csv.DictReader(ok("complexity", tmp_path / "in").splitlines())
    assert [Path(row["file"]).name for row in rows] == list(essays)


def test_links_to_folders_are_followed_once(tmp_path):
    for name in ("in/a.txt", "other/b.txt"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text("We won.")
    (tmp_path / "in" / "linked").symlink_to(tmp_path / "other", True)
    (tmp_path / "other" / "circle").symlink_to(tmp_path / "in", True)
    rows = csv.DictReader(ok("complexity", tmp_path / "in").splitlines())
    assert [Path(row["file"]).name for row in rows] == ["a.txt", "b.txt"]


@pytest.mark.parametrize(
    "text", ["N/A", "n/a\nN/A", "and/or", "12/03/2026", "anna_essay", "Y/N N/A"]
)
def test_a_short_answer_is_not_tagged_text(text, tmp_path):
    (tmp_path / "a.txt").write_text(text)
    assert read(tmp_path) == [(None, text)]


@pytest.mark.parametrize("command", [("parse",), ("parse", "-o", "{}/out/"), ("complexity",)])
def test_a_run_that_read_nothing_fails(command, tmp_path):
    (tmp_path / "a.pdf").write_bytes(b"%PDF-1.4")
    result = gramind(*(own.format(tmp_path) for own in command), tmp_path)
    assert result.code == 1 and "Nothing was read" in result.err


def test_another_language_gets_no_indices(english):
    german = "Wir sind gestern mit dem Zug nach Hause gefahren."
    result = gramind("complexity", "--text-column", "text", stdin=f"id,text\na,{german}\nb,We won.")
    assert "standard input: a seems to be in the language 'de'" in result.err
    assert [(r["W"], r["MLT"]) for r in csv.DictReader(result.out.splitlines())] == [
        ("9", ""),
        ("2", "2.0000"),
    ]
    with pytest.warns(GramindWarning, match="'de'"):
        assert english(german)._.complexity["MLT"] is None


@pytest.mark.parametrize(
    "text, lang, found",
    [
        ("Ayer fuimos al mercado y compramos fruta para la semana.", "en", "es"),
        ("Мы приехали домой поздно вечером.", "en", "ru"),
        ("昨日は友達と映画を見に行きました。", "en", "ja"),
        ("We went to the market and bought some fruit for the week.", "de", "en"),
        ("We went to the market and bought some fruit for the week.", "ja", "en"),
        ("昨日は友達と映画を見に行きました。", "ja", None),
        ("Apples, pears, bananas, pasta, pizza, tofu, salsa", "en", None),
        ("me gusta pizza becaus is good and my famly eat it evry day", "en", None),
        ("Wir sind gestern nach Hause gefahren.", "xx", None),
    ],
)
def test_other_languages(text, lang, found):
    assert other_language(text, lang) == found


def test_learners_english_is_english():
    with zipfile.ZipFile(shared("essays/ellipse-part.zip")) as archive:
        text = archive.read(archive.namelist()[0], b"ellipse_test").decode()
    essays = [row["full_text"] for row in csv.DictReader(text.splitlines(True))]
    paragraphs = [own for essay in essays for own in essay.split("\n\n")]
    assert len(essays) > 600 and not [t for t in (*essays, *paragraphs) if other_language(t, "en")]


def test_one_shared_word_makes_no_other_language():
    assert other_language("Il voit la mer. L'île monte.", "fr") is None


def test_a_language_is_judged_on_all_of_a_document():
    english, spanish = (
        "We went to the market and it was full. ",
        "Ayer fuimos al mercado con los niños y la tía. ",
    )
    assert "language" not in gramind("parse", stdin=spanish * 70 + english * 900).err
    assert other_language(english * 80 + spanish * 900, "en") == "es"


def test_short_rows_show_their_language_together():
    rows = "Ayer llovió mucho.|No tengo nada.|Ella está con los niños.|Es para ti.|Todo bien."
    result = gramind(
        "complexity", "--text-column", "text", stdin="text\n" + rows.replace("|", "\n")
    )
    assert result.err.count("the language") == 1
