import gzip

import pytest

from ..helpers import INPUTS, gramind, ok

EXPECTED = (INPUTS / "expected.ptb").read_text("utf-8")


def test_standard_input_and_a_docbin(tmp_path):
    data = gzip.compress((INPUTS / "same" / "traces.mrg").read_bytes())
    ok("convert", "-", "--output", tmp_path / "a.spacy", stdin=data)
    assert ok("convert", tmp_path / "a.spacy") == EXPECTED


@pytest.mark.parametrize(
    "name, message",
    [
        ("unclosed.ptb", "unclosed.ptb, line 2: the tree that starts here is unclosed"),
        ("extra-close.ptb", "extra-close.ptb, line 2: a closing bracket"),
        ("tag-without-word.ptb", "tag-without-word.ptb, line 2: the tag 'NN' has no word"),
        ("empty.ptb", "empty.ptb: the file holds no trees"),
        ("absent.ptb", "no such file"),
    ],
)
def test_a_broken_file_gets_one_message_and_no_output(name, message, tmp_path):
    result = gramind("convert", INPUTS / "broken" / name, "--output", tmp_path / "out.ptb")
    assert result.code == 1 and message in result.err and "\n" not in result.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["unclosed.ptb", "extra-close.ptb", "tag-without-word.ptb"])
def test_skip_invalid(name):
    result = gramind("convert", INPUTS / "broken" / name, "--skip-invalid")
    assert result.out.splitlines() == EXPECTED.splitlines()[:1] * 2
    assert "skipped 1" in result.err


def test_an_encoding_by_name():
    assert (
        ok("convert", "-", "--encoding", "shift_jis", stdin="(A (N 猫))".encode("shift_jis"))
        == "(A (N 猫))\n"
    )
    assert "Unknown encoding" in gramind("convert", "-", "--encoding", "nope").err
