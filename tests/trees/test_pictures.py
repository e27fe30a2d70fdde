import io
import shutil
import subprocess

import pytest
from PIL import Image

from spacy_gramind import GramindError, Tree
from spacy_gramind.trees.tree import Bracket

from ..helpers import INPUTS, gramind, ok

WORDS = ("5%", "$x$", "a_b", "&", "\\end", ",", "[", "}", "x=y", "#^~", "--")
ODD = Tree(WORDS, ("PRP$",) * len(WORDS), (Bracket(0, len(WORDS), "NP"),))


def test_latex_keeps_words_as_text():
    lines = ODD.draw("latex").splitlines()
    assert lines[3] == r"  [{PRP\$} [{\$x\$}]]"
    assert [line.split(" ", 3)[3] for line in lines[6:9]] == [
        r"[{\textbackslash{}end}]]",
        "[{,}]]",
        "[{[}]]",
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX with the forest package")
def test_tex_compiles_it(tmp_path):
    document = r"\documentclass{article}\usepackage{forest}\begin{document}%s\end{document}"
    (tmp_path / "a.tex").write_text(document % ODD.draw("latex"))
    subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, check=True, timeout=120)
    assert (tmp_path / "a.pdf").exists()


def test_a_png_has_ink_and_a_margin():
    image = Image.open(io.BytesIO(ODD.draw("png"))).convert("L")
    left, top, right, bottom = image.point(lambda grey: grey < 128).getbbox()
    assert 0 < left < right < image.width and 0 < top < bottom < image.height
    assert right - left > 0.9 * image.width


def test_by_ending_or_by_flag(tmp_path):
    for name in ("a.pdf", "a.tex"):
        ok("draw", INPUTS / "expected.ptb", "-o", tmp_path / name)
    assert b"/Count 2" in (tmp_path / "a.pdf").read_bytes()
    assert (tmp_path / "a.tex").read_text("utf-8") == ok(
        "draw", INPUTS / "expected.ptb", "--format", "latex"
    )
    ok("draw", "-o", tmp_path / "a.PNG", stdin="Dogs bark.")
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")
    assert "exactly one" in gramind("draw", INPUTS / "expected.ptb", "-o", tmp_path / "b.png").err


def test_a_huge_tree():
    deep = Tree.from_string("(S " * 3000 + "(NN a)" + ")" * 3000)
    assert deep.draw("latex").count("[S") == 3000
    with pytest.raises(GramindError, match="too large"):
        deep.draw("pdf")


@pytest.mark.parametrize("format", ["png", "pdf"])
def test_a_picture_has_no_empty_boxes(format, monkeypatch):
    manager = pytest.importorskip("matplotlib.font_manager")
    own = [font for font in manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(manager.fontManager, "ttflist", own)
    monkeypatch.setattr(manager, "findSystemFonts", list)
    with pytest.raises(ValueError, match="such as Noto Sans CJK"):
        Tree.from_string("(NP (N 猫) (P が))").draw(format)
