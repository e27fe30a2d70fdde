"""Which of a sentence's ranked hypotheses are correct (Theeramunkong et al. 1997)."""

from ..parsers.alternatives import sentence_forest
from ..parsers.chart_parser import ChartParser
from ..trees.sentences import Sentences
from ..trees.tree import Tree


def judge_hypotheses(parser: ChartParser, gold: Tree) -> list[bool]:
    """For each hypothesis in ranked order, whether it allows a tree that crosses no gold bracket.

    The sentence is parsed again with the crossing cells closed. A correct
    hypothesis is still wanted there, and all its children can still be built.
    """
    sentence = Sentences.of([gold])
    sound = sentence_forest(parser, sentence, within=gold, hypothesise=True)
    wanted = sound.edges(sound.steps["head"][sound.usable_hypotheses()[0]])
    built = sound.edges(sound.affordable_items())
    return [
        mother in wanted and all(c in built for c in children if c.end - c.start > 1)
        for mother, children, _ in sentence_forest(parser, sentence, hypothesise=True).proposals()
    ]
