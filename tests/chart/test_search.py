"""The chart, its recovery and its forest against exhaustive enumeration."""

from dataclasses import replace

import numpy as np
import pytest

from spacy_gramind import GramindError
from spacy_gramind.chart.automaton import GLUE
from spacy_gramind.chart.compiled_grammar import CompiledGrammar
from spacy_gramind.chart.settings import ChartSettings
from spacy_gramind.parsers.alternatives import best_trees, sentence_forest
from spacy_gramind.parsers.parses import FRAGMENTS, PARSED

from .oracle import World

SEEDS = range(60)
SETTINGS = {
    "default": ChartSettings(),
    "competing": ChartSettings(compete=True, hypothesis_cost=-2),
    "no recovery": ChartSettings(max_hypotheses=0),
    "limits": ChartSettings(max_children=3, max_hypotheses=1),
    "mean": ChartSettings("geometric_mean"),
    "mean with limits": ChartSettings("geometric_mean", max_children=2, max_hypotheses=2),
}


@pytest.mark.parametrize("name", SETTINGS)
def test_the_best_tree(name):
    statuses = set()
    for seed in SEEDS:
        world = World(seed, SETTINGS[name])
        nodes, scores = world.parser.chart(world.sentence, world.cells).parse()
        allowed, status = world.allowed(), world.parser.parse(world.sentence).statuses[0]
        statuses.add(status)
        if not allowed:
            assert (nodes[0, 2], status) == (GLUE, FRAGMENTS)
            continue

        def value(derivation):
            return derivation.score / (len(derivation.nodes) if "mean" in name else 1)

        best = max(map(value, allowed))
        ours = [(world.cells.starts[c], world.cells.ends[c], a) for c, a, _ in nodes]
        same = [d for d in allowed if [node[:3] for node in d.nodes] == ours]
        assert scores[0] == pytest.approx(best, abs=1e-4)
        assert max(map(value, same)) == pytest.approx(best, abs=1e-4)
        if world.derivations(False) and not world.settings.compete:
            assert status == PARSED
    assert len(statuses) > 1


def test_generalised_rules_cover_just_what_they_stand_for():
    """Without a rule weight, repeats and punctuation cost nothing, as in the oracle."""
    parsed = 0
    for seed in range(200):
        world = World(seed, ChartSettings(rule_weight=0, max_hypotheses=0), generalise=True)
        nodes, scores = world.parser.chart(world.sentence, world.cells).parse()
        best = max((derivation.score for derivation in world.allowed()), default=-np.inf)
        assert scores[0] == pytest.approx(best, abs=1e-4)
        parsed += best > -np.inf
    assert 40 < parsed < 180


def test_a_parse_has_every_required_cell():
    changed = 0
    for seed in range(120):
        world = World(seed, SETTINGS["default"], require=True)
        _, scores = world.parser.chart(world.sentence, world.cells).parse()
        best = max((derivation.score for derivation in world.allowed()), default=-np.inf)
        assert scores[0] == pytest.approx(best, abs=1e-4)
        free = replace(world.cells, required=None)
        changed += world.parser.chart(world.sentence, free).parse()[1][0] != scores[0]
    assert changed > 15


def test_fragments_are_the_fewest_edges():
    checked = 0
    for seed in SEEDS:
        world = World(seed, SETTINGS["no recovery"])
        if world.allowed():
            continue
        fewest = [0]
        for end in range(1, world.length + 1):
            fewest.append(
                1 + min(fewest[i] for i in range(end) if world.derivations(False, i, end))
            )
        (tree,) = world.parser.parse(world.sentence).trees(world.sentence)
        assert len(tree.children) == fewest[-1]
        checked += 1
    assert checked > 10


@pytest.mark.parametrize("seed", SEEDS[:30])
def test_k_best(seed):
    world = World(seed, SETTINGS["competing"])
    best = {}
    for derivation in sorted(world.allowed()):
        best[tuple(node[:3] for node in derivation.nodes)] = derivation.score
    found = best_trees(
        world.parser, world.sentence, sentence_forest(world.parser, world.sentence), 6
    )
    assert [score for _, score in found] == pytest.approx(sorted(best.values())[::-1][:6], abs=1e-4)


@pytest.mark.parametrize("name", ["default", "limits"])
def test_hypotheses_are_ranked_by_their_best_tree(name):
    checked = 0
    for seed in SEEDS:
        world = World(seed, SETTINGS[name])
        best = {}
        for derivation in sorted(world.derivations(True)):
            if derivation.hypotheses <= (world.settings.max_hypotheses or 99):
                best.update((n[:3], derivation.score) for n in derivation.nodes if n[3])
        if world.derivations(False) or not best:
            continue
        proposals = sentence_forest(world.parser, world.sentence).proposals()
        for (start, end, symbol), children, score in proposals:
            wanted = np.exp(best[start, end, symbol - len(world.grammar.tags)] - max(best.values()))
            assert score == pytest.approx(
                wanted * (1 if end - start == world.length else 0.5), rel=1e-3
            )
            assert (children[0].start, children[-1].end) == (start, end)
            checked += 1
        assert [p.score for p in proposals] == sorted((p.score for p in proposals), reverse=True)
    assert checked > 30


def test_bad_arrays_never_reach_the_compiled_code():
    world = World(1, ChartSettings())
    automaton, cells = world.parser.compiled.automaton, world.cells
    for name in ("sources", "symbols", "targets", "completion_rules", "completion_offsets"):
        with pytest.raises(GramindError, match="do not fit together"):
            CompiledGrammar(automaton._replace(**{name: getattr(automaton, name) + 10**6}))
    for name in ("starts", "ends", "rows"):
        with pytest.raises(GramindError, match="do not fit together"):
            world.parser.chart(world.sentence, replace(cells, **{name: getattr(cells, name) + 9}))
