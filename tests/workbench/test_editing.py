"""A grammar that is exported, edited and taken back."""

import random
import re
from dataclasses import replace
from itertools import product

import pytest
import spacy

from spacy_gramind import GramindError, read_treebank
from spacy_gramind.chart.hypotheses import hypothesis_states
from spacy_gramind.chart.settings import ChartSettings
from spacy_gramind.grammar.grammar import Rule
from spacy_gramind.parsers.storage import parser_from_bytes, parser_to_bytes
from spacy_gramind.pipeline.loading import load_model, parser_of
from spacy_gramind.trees.sentences import Sentences
from spacy_gramind.workbench.editing import edited
from spacy_gramind.workbench.exporting import export_lines

from ..chart.oracle import World
from ..helpers import FIXTURES, STARTER, gramind, ok

DEV = read_treebank(STARTER / "dev.ptb")


@pytest.fixture(params=["tags", "unlabelled", "lexical"])
def parser(request, tags_model, unlabelled_model):
    folders = {"tags": tags_model, "unlabelled": unlabelled_model}
    return parser_of(
        spacy.load(folders.get(request.param, FIXTURES / "format3" / "lexical"))
    ).parser


@pytest.fixture
def edit(parser, tmp_path):
    """Export, change the text, take it back, and store and load the result."""

    def run(change, start=parser):
        (tmp_path / "g.txt").write_text(change("\n".join(export_lines(start.grammar))), "utf-8")
        data = parser_to_bytes(edited(start, tmp_path / "g.txt"))
        return parser_from_bytes(data, getattr(start.context, "network", None))

    return run


def owner(parser, *tags):
    grammar = parser.grammar
    return grammar.categories[grammar.category_of[tuple(map(grammar.tag_ids.get, tags))]]


def phrases(parser, *tags):
    """The category and the hypothesis score of each phrase that is just these tags."""

    sentences = Sentences.of(DEV)
    parses, every = parser.parse(sentences), sentences.tags.strings()
    rows = zip(parses.starts, parses.ends, parses.categories, parses.hypotheses, strict=True)
    return [(parses.category_names[c], h >= 0) for i, j, c, h in rows if tuple(every[i:j]) == tags]


def test_an_unedited_file_gives_the_same_model(parser, edit):
    assert parser_to_bytes(edit(str)) == parser_to_bytes(parser)


def test_a_deleted_rule_can_be_guessed_and_a_forbidden_one_cannot(parser, edit):
    line = re.compile(r"^.*-> DT NN$", re.M)
    assert not any(is_guessed for _, is_guessed in phrases(parser, "DT", "NN"))
    deleted = edit(lambda text: line.sub("", text))
    assert {is_guessed for _, is_guessed in phrases(deleted, "DT", "NN")} == {True}
    forbidden = edit(lambda text: line.sub(r"forbid \g<0>", text))
    assert phrases(forbidden, "DT", "NN") == []
    assert parser_to_bytes(edit(str, forbidden)) == parser_to_bytes(forbidden)
    restored = edit(lambda text: f"{text}\n[{owner(parser, 'DT', 'NN')}] → DT NN", deleted)
    assert {is_guessed for _, is_guessed in phrases(restored, "DT", "NN")} == {False}


def test_categories_are_renamed_merged_and_added(parser, edit):
    noun, count = owner(parser, "DT", "NN"), len(phrases(parser, "DT", "NN"))
    renamed = edit(lambda text: f"rename [{noun}] to Thing\n{text}")
    assert {name for name, _ in phrases(renamed, "DT", "NN")} == {"Thing"}
    other = next(name for name in parser.grammar.categories[::-1] if name != noun)
    merged = edit(lambda text: f"{text}\nmerge [Thing] [{other}] into [Both]", renamed)
    assert len(merged.grammar.categories) == len(parser.grammar.categories) - 1
    assert {name for name, _ in phrases(merged, "DT", "NN")} == {"Both"}
    moved = re.compile(r"\[\w+\] -> DT NN$", re.M)
    added = edit(lambda text: moved.sub("[Def] -> DT NN", text) + f"\nadd [Def] like [{noun}]")
    assert set(phrases(added, "DT", "NN")) == {("Def", False)}
    assert len(phrases(added, "DT", "NN")) >= 0.9 * count
    if parser.labels:
        assert added.parse_trees(DEV[:3]) == parser.parse_trees(DEV[:3])


@pytest.mark.parametrize(
    "line, cause",
    [
        ("[DT_NM] -> DT NN", r"no category '\[DT_NM\]'; the nearest are \[DT_NN"),
        ("[DT_NN] -> dt NN", "no tag or category 'dt'; the nearest are DT"),
        ("[DT_NN] -> DT", "two children or more"),
        ("split [DT_NN]", "write a rule with ->"),
        ("add [New]", "no rule of its own"),
        ("add [DT_NN]", "already has"),
        ("rename [DT_NN] to a.b", "cannot name a category"),
    ],
)
def test_a_mistake_gets_its_line(unlabelled_model, tmp_path, line, cause):
    parser = parser_of(spacy.load(unlabelled_model)).parser
    (tmp_path / "g.txt").write_text("\n".join(["# mine", line, *export_lines(parser.grammar)]))
    with pytest.raises(GramindError, match=f"line 2: .*{cause}"):
        edited(parser, tmp_path / "g.txt")


@pytest.mark.parametrize("generalise, limit", [*product([False, True], [None, 3])])
def test_the_automaton_rules_out_just_the_forbidden_children(generalise, limit):
    for seed in range(12):
        grammar, rng = World(seed, ChartSettings(), generalise).grammar, random.Random(seed)
        symbols = range(grammar.n_symbols)[-4:]
        shapes = {grammar.bracket_type(rng.choices(symbols, k=rng.randint(2, 3))) for _ in range(3)}
        grammar = replace(grammar, forbidden=tuple(Rule(0, shape, 0) for shape in shapes))
        targets, may_end = hypothesis_states(grammar, limit)
        for children in (c for n in range(1, (limit or 5) + 1) for c in product(symbols, repeat=n)):
            state = 0
            for symbol in children[:-1]:
                state = targets[state, symbol]
            is_allowed = len(children) > 1 and grammar.bracket_type(children) not in shapes
            assert may_end[state, children[-1]] == is_allowed


def test_the_command_shows_what_changed(tags_model, tmp_path):
    ok("grammar", tags_model, "--export", file := tmp_path / "g.txt")
    file.write_text(re.sub(r"(?m)^.*-> DT NN$", r"forbid \g<0>", file.read_text()), "utf-16")
    out = ok("refine", tags_model, STARTER / "dev.ptb", "--grammar", file, "-o", tmp_path / "new")
    before, after = re.search(r"Labelled F1: (\S+) before, (\S+) after", out).groups()
    assert float(after) < float(before) and "  after:  (S " in out
    assert parser_of(load_model(str(tmp_path / "new"))).parser.grammar.forbidden
    ok(
        "train",
        STARTER / "dev.ptb",
        "--from",
        tmp_path / "new",
        "-o",
        tmp_path / "on",
        "--epochs",
        1,
    )


@pytest.mark.parametrize("options", [("--commonest", 5), ("--top", 2)])
def test_accept_takes_what_grammar_prints(unlabelled_model, tmp_path, options):
    (tmp_path / "rules").write_text(
        ok("grammar", unlabelled_model, *options) + "[DT_NN] -> TO TO\n"
    )
    result = gramind(
        "refine",
        unlabelled_model,
        STARTER / "dev.ptb",
        "--accept",
        tmp_path / "rules",
        "-o",
        tmp_path / "new",
    )
    assert "Added 1 rules" in result.err


def test_an_export_changes_nothing_after_two_categories_swap_names(parser, edit):
    first, second = parser.grammar.categories[:2]
    swapped = edit(
        lambda text: f"{text}\nrename [{first}] to {second}\nrename [{second}] to {first}"
    )
    again = edit(str, swapped).grammar
    assert sorted(again.rules) == sorted(swapped.grammar.rules) and again.names[0] == second
