"""Grammar refinement: hypotheses ranked across a corpus, and the file that lists them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from spacy.tokens import Doc

from ..annotation.words import DocWords
from ..grammar.grammar import UNKNOWN, Grammar, Rule
from ..parsers.alternatives import best_trees, sentence_forest
from ..parsers.chart_parser import ChartParser
from ..parsers.parses import PARSED
from ..pipeline.component import GramindParser
from ..pipeline.inspection import chart_parser
from ..trees.sentences import Sentences
from ..trees.tree import Tree
from .notation import Names, lines_of

#: Besides the hypotheses of its best tree, a sentence proposes this many others.
_RUNNERS_UP = 2
_EXAMPLES = 2
_FILE_HEADER = """# `gramind refine --accept` takes every rule here. Delete or edit lines.
# Columns, with tabs between: rule, sentences, score, examples. Only the rule is needed."""


@dataclass
class Candidate:
    category: int
    children: tuple[int, ...]
    #: The sum of its best score in each sentence that proposes it.
    score: float = 0.0
    sentences: int = 0
    examples: list[str] = field(default_factory=list)

    @property
    def rule(self) -> Rule:
        return Rule(self.category, self.children, self.sentences)

    def text(self, grammar: Grammar) -> str:
        """With the categories' own names, since those given by a user may be shared."""
        children = " ".join(map(grammar.symbol_name, self.children))
        return f"{grammar.categories[self.category]} -> {children}"


class Survey:
    """Gathers the hypotheses of the sentences that lack a full parse."""

    def __init__(self, component: GramindParser) -> None:
        self.parser = chart_parser(component.parser)
        self.tag_attr, self.max_length = component.resolved.tag_attr, component.cfg["max_length"]
        self.sentences: list[Sentences] = []
        #: How many of them have a full parse.
        self.parsed = 0
        self._candidates: dict[tuple[int, tuple[int, ...]], Candidate] = {}

    def add(self, doc: Doc, gold: Tree | None) -> None:
        """Take a parsed Doc. Where it has a gold tree, no hypothesis crosses that."""
        words = DocWords([doc], self.tag_attr)
        batch = words.sentences()
        if not len(words):
            return
        statuses = self.parser.parse(batch, self.max_length).statuses
        for number, status in enumerate(statuses.tolist()):
            sentence = batch.sliced(number, number + 1)
            self.sentences.append(sentence)
            self.parsed += status == PARSED
            if status != PARSED and sentence.lengths[0] <= self.max_length:
                self._propose(sentence, gold)

    def _propose(self, sentence: Sentences, gold: Tree | None) -> None:
        forest = sentence_forest(self.parser, sentence, within=gold, hypothesise=True)
        used = sum(
            len(tree.hypothesised) for tree, _ in best_trees(self.parser, sentence, forest, 1, gold)
        )
        words, seen = sentence.words.strings(), set()
        if used:
            for mother, children, score in forest.proposals()[: used + _RUNNERS_UP]:
                key = (
                    mother.symbol - len(self.parser.grammar.tags),
                    self.parser.grammar.bracket_type(c.symbol for c in children),
                )
                if key in seen or UNKNOWN in key[1]:
                    continue
                seen.add(key)
                candidate = self._candidates.setdefault(key, Candidate(*key))
                candidate.score += score
                candidate.sentences += 1
                if len(candidate.examples) < _EXAMPLES:
                    parts = (" ".join(words[c.start : c.end]) for c in children)
                    candidate.examples.append(" ".join(" | ".join(parts).split()))

    def ranked(self) -> list[Candidate]:
        return sorted(self._candidates.values(), key=lambda c: (-c.score, c.category, c.children))

    def coverage(self, parser: ChartParser) -> int:
        """How many of the sentences a parser gives a full parse."""
        return sum(parser.parse(s, self.max_length).statuses[0] == PARSED for s in self.sentences)


def candidate_lines(grammar: Grammar, candidates: Iterable[Candidate]) -> list[str]:
    rows = ((c.text(grammar), str(c.sentences), f"{c.score:.2f}", *c.examples) for c in candidates)
    return [_FILE_HEADER, *map("\t".join, rows)]


def read_rules(path: Path, grammar: Grammar) -> list[Rule]:
    """The rules in any of our listings."""
    names, rules = Names(grammar), []
    for line in lines_of(path, grammar):
        if line.mother is None or line.forbids:
            raise line.error(
                "--accept takes only rules, as in [CATEGORY] -> CHILD CHILD; see --grammar"
            )
        rules.append(Rule(names.category(line.mother, line), names.children(line), line.uses or 1))
    return rules
