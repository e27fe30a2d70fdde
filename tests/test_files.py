import pytest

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


def test_stray_bytes_and_colour_codes_spoil_nothing_else(tmp_path):
    (tmp_path / "f").write_bytes("\x1b[32mcafé\x1b[0m\0x\né".encode() + b"\x92s")
    with pytest.warns(UserWarning, match="line 2"):
        assert list(read_lines(tmp_path / "f")) == ["café x", "é’s"]


def test_a_binary_file_is_refused(tmp_path):
    (tmp_path / "f").write_bytes(b"PK\x03\x04\x14\0\0\0\x08\0\xff\xfe\x90 and more bytes")
    with pytest.raises(ValueError, match="binary"):
        list(read_lines(tmp_path / "f"))
