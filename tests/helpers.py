import io
import os
import shutil
import subprocess
import sys
import time
import warnings
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import pytest
from spacy.tokens import Doc

from spacy_gramind import Tree
from spacy_gramind.chart.settings import ChartSettings
from spacy_gramind.cli.main import main
from spacy_gramind.induction.acquisition import acquire
from spacy_gramind.induction.bracketing import Bracketing
from spacy_gramind.induction.settings import AcquisitionSettings
from spacy_gramind.parsers.fitting import count_parser, training_trees
from spacy_gramind.training.checkpoints import Checkpoint
from spacy_gramind.training.configs import CONFIGS
from spacy_gramind.trees.tree import Bracket, in_preorder

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
INPUTS = FIXTURES / "inputs"
FAULTS = INPUTS / "faults"
STARTER = ROOT / "assets" / "starter"
TAGS_MODEL = {"model": {"@architectures": "spacy_gramind.TagContext.v1"}}
TINY_NETWORK = (
    (CONFIGS / "lexical.cfg")
    .read_text("utf-8")
    .replace(
        "[corpora]",
        """[components.gramind_parser.model]
@architectures = "spacy_gramind.LexicalContext.v1"
hidden_width = 24

[components.gramind_parser.model.tok2vec]
@architectures = "spacy_gramind.BiLSTM.v1"
width = 24
depth = 1
embed_width = 8
embed_rows = 300
use_tags = true

[corpora]""",
    )
)
needs_git = pytest.mark.skipif(not shutil.which("git"), reason="needs git, which Wine lacks")


def shared(relative):
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"needs the corpus ../shared/{relative}")
    return path


class Result(NamedTuple):
    code: int
    out: str
    err: str


def gramind(*arguments, stdin=""):
    """Run the command line in this process."""
    data = stdin.encode() if isinstance(stdin, str) else stdin
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with (
        patch.object(sys, "argv", ["gramind", *map(str, arguments)]),
        patch.object(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data)), "utf-8")),
        patch("signal.signal"),
        redirect_stdout(out),
        redirect_stderr(err),
        warnings.catch_warnings(),
        pytest.raises(SystemExit) as stop,
    ):
        warnings.simplefilter("always", UserWarning)
        main()
    out.flush()
    code = stop.value.code
    message = code if isinstance(code, str) else ""
    return Result(1 if message else code, out.buffer.getvalue().decode(), err.getvalue() + message)


def ok(*arguments, stdin=""):
    result = gramind(*arguments, stdin=stdin)
    assert result.code == 0, result.err
    return result.out


def python(*arguments, **options):
    """Run a new interpreter, with this one's commands first on the path."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options["env"] = {**os.environ, "PATH": path, **options.get("env", {})}
    command = [options.pop("executable", sys.executable), *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, errors="replace", timeout=600, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def tagged_doc(vocab, text, **options):
    words, tags = zip(*(token.rsplit("/", 1) for token in text.split(" ")), strict=True)
    return Doc(vocab, list(words), tags=list(tags), **options)


def random_tree(random, words, labels=("S", "NP", "VP")):
    brackets, pending = [], [(0, len(words))]
    while pending:
        start, end = pending.pop()
        if end - start == len(words) or random.random() < 0.7:
            brackets += [Bracket(start, end, random.choice(labels))] * random.choice([1, 1, 2])
        if end - start > 1:
            cut = random.randrange(start + 1, end)
            pending += [(start, cut), (cut, end)]
    tags = tuple(random.choice(["DT", "NN", "VB", "-LRB-", "PRP$"]) for _ in words)
    return Tree(tuple(words), tags, in_preorder(brackets))


def with_subjects(trees):
    """A treebank's text, in which each NP that opens an S is a subject."""
    return "".join(f"{tree}\n" for tree in trees).replace("(S (NP ", "(S (NP-SBJ ")


@contextmanager
def stopped_at(trainer, step):
    """Save just before a kind of trainer comes to this step, and then stop as Ctrl-C does."""
    steps, learn, save_if_due = [], trainer.learn, Checkpoint.save_if_due

    def counted(self, batch):
        steps.append(batch)
        if len(steps) == step:
            raise KeyboardInterrupt
        learn(self, batch)

    def saving(self, *arguments, **options):
        # The earlier stages are saved at their ends, as they are in a long run.
        self._is_used |= bool(step and step > 1)
        if steps and len(steps) + 1 == step:
            self._due = 0
        save_if_due(self, *arguments, **options)

    with patch.object(trainer, "learn", counted), patch.object(Checkpoint, "save_if_due", saving):
        yield steps


def is_running(process):
    import psutil  # the short tests of an installed copy run without it

    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_for(condition):
    """The limit only ends a test that hangs."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def tags_parser(trees, acquisition=None):
    trees = training_trees(trees)
    derivations = acquire(Bracketing.of(trees), acquisition or AcquisitionSettings())
    return count_parser(derivations, ChartSettings(), trees)
