import sys
import warnings

import pytest

from spacy_gramind.errors import GramindWarning, InputError
from spacy_gramind.files import read_lines
from spacy_gramind.outputs import atomic_file, atomic_folder


def test_an_interrupted_write_keeps_the_earlier_file(tmp_path):
    (tmp_path / "out").write_text("earlier")
    with pytest.raises(KeyboardInterrupt), atomic_file(tmp_path / "out") as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_an_interrupted_write_keeps_the_earlier_folder(tmp_path):
    with atomic_folder(tmp_path / "model") as folder:
        (folder / "a").write_text("earlier")
    with pytest.raises(KeyboardInterrupt), atomic_folder(tmp_path / "model") as folder:
        (folder / "a").write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.glob("*/*")] == ["earlier"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    (tmp_path / "f").write_bytes(f"café{end}two{end}".encode(encoding))
    assert list(read_lines(tmp_path / "f")) == ["café", "two"]


def test_colour_codes_and_a_stray_nul_spoil_nothing_else(tmp_path):
    (tmp_path / "f").write_bytes(b"\x1b[32mtea\x1b[0m\0x")
    assert list(read_lines(tmp_path / "f")) == ["tea x"]
    (tmp_path / "f").write_text("\x1b[32mcafé\x1b[0m", "utf-8")
    assert list(read_lines(tmp_path / "f")) == ["café"]


@pytest.mark.parametrize(
    "data, cause",
    [
        (b"PK\x03\x04\x14\0\0\0\x08\0\xff\xfe\x90 and more", "this is a zip or Office file"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x10", "this is a binary file"),
        (b"\x7fELF\x02\x01\x01" + bytes(40), "this is a binary file"),
    ],
)
def test_what_is_no_text_is_refused(tmp_path, data, cause):
    (tmp_path / "f").write_bytes(data)
    with pytest.raises(InputError) as raised:
        list(read_lines(tmp_path / "f"))
    assert raised.value.cause.startswith(cause)


@pytest.mark.parametrize(
    "text, encoding, named",
    [
        ("Çocuklar ağacın altında şarkı söyledi ve oynadı.", "cp1254", "1254"),
        ("Dvořák napsal krásnou symfonii, která se líbí všem.", "cp1250", "1250"),
        ("Мы приехали домой поздно вечером и сразу легли спать.", "cp1251", "1251"),
        ("id,text\n1,We didn’t like the café – it was “too” loud.", "cp1252", "1252"),
    ],
)
def test_a_guess_that_is_not_unicode_is_named_once(tmp_path, text, encoding, named):
    (tmp_path / "f").write_bytes(text.encode(encoding))
    with pytest.warns(GramindWarning, match=f"{named}; set --encoding") as warned:
        assert list(read_lines(tmp_path / "f")) == text.split("\n")
    assert len(warned) == 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert list(read_lines(tmp_path / "f", encoding)) == text.split("\n")


@pytest.mark.filterwarnings("ignore:.*not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
@pytest.mark.parametrize(
    "last", ["We met Zoë at the café.", "It cost £5.", "She’s naïve.", "mañana"]
)
def test_the_first_accent_may_come_late(tmp_path, encoding, last):
    lines = ["The ferry left the harbour at noon, and we stayed."] * 12_000 + [last]
    (tmp_path / "f").write_bytes("\r\n".join(lines).encode(encoding))
    assert list(read_lines(tmp_path / "f")) == lines


def test_bytes_that_contradict_the_guess_are_refused_with_their_line(tmp_path):
    (tmp_path / "f").write_bytes("café\n".encode() * 100_000 + b"caf\xe9\n")
    with pytest.raises(InputError, match="line 100001: cannot decode this as utf-8"):
        list(read_lines(tmp_path / "f"))


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, which only Linux has")
def test_a_full_disk_names_the_path():
    with pytest.raises(ValueError, match="to /dev/full: No space"), atomic_file("/dev/full") as own:
        own.write(b"x")
