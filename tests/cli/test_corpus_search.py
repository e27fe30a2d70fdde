"""Traces, the concordance, counts by group, and marked pictures."""

import csv
import io

import pytest

from spacy_gramind import GramindError, read_treebank

from ..helpers import gramind, ok

PENN = """( (SBARQ (WHNP-1 (WP What))
  (SQ (VBD did) (NP-SBJ (PRP he)) (VP (VB say) (NP (-NONE- *T*-1))))) )
( (S (NP-SBJ-2 (PRP We)) (VP (VBD tried) (S (NP-SBJ (-NONE- *-2)) (VP (TO to) (VB go))))) )
"""
HISTORICAL = """( (IP-MAT (CODE <P_1>) (NP-SBJ (N man) (CP-REL (WNP-1 0) (C that)
  (IP-SUB (NP-SBJ *T*-1) (VBD came)))) (VBD left)) (ID TEXT,1.1))
"""
TIED = r"/^WH.*-(\d+)$/#1%i << __ .. /^\*T\*-(\d+)$/#1%i"


@pytest.mark.parametrize(
    "trees, pattern",
    [
        (PENN, "NP < (-NONE- < /^\\*T\\*/)"),
        (PENN, TIED),
        (PENN, "NP-SBJ-2"),
        (HISTORICAL, "NP-SBJ < /^\\*T\\*/"),
    ],
)
def test_traces_are_found_or_the_pattern_is_refused(trees, pattern):
    assert ok("search", pattern, "--traces", "--count", stdin=trees) == "1\n"
    refused = gramind("search", pattern, "--count", stdin=trees)
    assert refused.code and "--traces" in refused.err


def test_broad_patterns_are_not_refused():
    for pattern in ("/.*/", "/^N.*/", "NP < __", "/-/", "/\\d/", "/^WH/"):
        assert ok("search", pattern, "--count", stdin=PENN).strip().isdigit()


def test_traces_in_the_other_commands(tmp_path):
    (file := tmp_path / "a.psd").write_text(HISTORICAL)
    kept = "(IP-MAT (NP-SBJ (N man) (CP-REL (WNP-1 0) (C that) "
    kept += "(IP-SUB (NP-SBJ *T*-1) (VBD came)))) (VBD left))"
    assert (
        ok("convert", file, "--traces").strip() == kept == str(read_treebank(file, traces=True)[0])
    )
    with pytest.raises(GramindError, match="traces=True"):
        read_treebank(file)[0].search('"*T*-1"')
    assert "*T*-1" in ok("draw", file, "--traces") and "--traces" in gramind("draw", file).err
    assert ok("search", "NP", file, "--traces", "--group-by", "file").split(",")[-3] == "4"


def test_a_concordance_is_aligned_and_makes_a_data_set(tmp_path):
    text = "She gave him a book yesterday. The old teacher sent the class a letter."
    lines = ok("search", "VP < (NP $+ NP)", "--kwic", stdin=text).splitlines()
    assert len({line.index("[") for line in lines}) == 1 and "She [gave him a book" in lines[0]
    pattern = "/^VB/=verb $+ (NP=receiver $+ NP=thing)"
    ok("search", pattern, "--kwic", "-o", table := tmp_path / "a.csv", stdin=text)
    *_, row = csv.DictReader(io.StringIO(table.read_text("utf-8-sig")))
    wanted = {
        "left": "The old teacher",
        "match": "sent",
        "receiver": "the class",
        "thing": "a letter",
    }
    assert wanted.items() <= row.items()
    ok("search", pattern, "-o", table, stdin=text)
    assert table.read_text("utf-8-sig").startswith("match,verb,receiver,thing\n(VBD gave),")


def test_counts_by_group(tmp_path):
    (file := tmp_path / "a.csv").write_text(
        "level,text\nB,We met at noon.\nA,Dogs bark.\nB,Go in the house now please.\n"
    )
    assert ok("search", "PP", file, "--group-by", "level").splitlines() == [
        "level,documents,sentences,words,count,count_per_1000",
        "A,1,1,2,0,0.0000",
        "B,2,2,10,2,200.0000",
    ]
    assert (
        ok("search", "PP", file, "--keep-column", "level", "--kwic")
        .splitlines()[1]
        .endswith("B,1,We met,at noon,.")
    )
    assert "nope" in gramind("search", "PP", file, "--group-by", "nope").err


def test_highlights_and_triangles(tmp_path):
    flags, tree = (
        ("--highlight", "VP", "--fold", "NP"),
        "(S (NP (DT The) (NN dog)) (VP (VBD ran) (NP (NN home))))",
    )
    latex = ok("draw", *flags, "--format", "latex", stdin=tree)
    assert "[{The dog}, roof]" in latex and "[VP, for tree=" in latex and "DT" not in latex
    svg = ok("draw", *flags, "--format", "svg", stdin=tree)
    assert ">The dog<" in svg and "#f5b800" in svg
    ok("draw", *flags, "-o", tmp_path / "a.pdf", stdin=tree)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
