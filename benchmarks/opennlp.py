"""Apache OpenNLP's parser as a peer, trained on GUM with our head table."""

import re
import shutil
import subprocess
import time
from pathlib import Path

from spacy_gramind.spelling import escape
from spacy_gramind.trees.heads import HEAD_RULES
from spacy_gramind.trees.tree import Tree

from .common import Bench


def head_rules(labels: set[str]) -> str:
    """Lines of: the number of fields, a label, 1 for left to right, and its heads by rank."""
    lines = []
    for label in sorted(labels):
        rule = HEAD_RULES.get(label, HEAD_RULES["FRAG"])
        heads = [re.escape(head) for group in rule.groups for head in sorted(group)]
        lines.append(f"{len(heads) + 2} {label} {int(rule.from_left)} {' '.join(heads)}\n")
    return "".join(lines)


def model(bench: Bench) -> Path | None:
    """None if `opennlp` is not installed."""
    if not shutil.which("opennlp"):
        return None
    path, data, rules = (bench.work / f"opennlp.{end}" for end in ("bin", "ptb", "rules"))
    if not path.exists():
        trees = bench.trees("gum", "train")
        data.write_text("".join(f"(TOP {tree})\n" for tree in trees), "utf-8")
        rules.write_text(head_rules({b.label for tree in trees for b in tree.brackets}))
        files = ("-headRules", rules, "-data", data, "-model", path)
        command = ["opennlp", "ParserTrainer", "-lang", "en", "-encoding", "UTF-8", *files]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return path


def input_line(tree: Tree) -> str:
    return " ".join(map(escape, tree.words)) + "\n"


def parse(path: Path, trees: list[Tree]) -> tuple[list[float], list[str]]:
    """The seconds and the output line for each sentence, sent one at a time to a running parser."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    seconds, lines = [], []
    with subprocess.Popen(
        ["opennlp", "Parser", path], encoding="utf-8", bufsize=1, **pipes
    ) as process:
        for tree in trees:
            start = time.perf_counter()
            process.stdin.write(input_line(tree))
            lines.append(process.stdout.readline())
            seconds.append(time.perf_counter() - start)
    return seconds, lines
