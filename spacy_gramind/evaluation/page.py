"""One self-contained HTML page about a grammar. Every name and word in it is escaped."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from ..grammar.description import Category, children_text, describe, reading_note, summary
from ..grammar.grammar import Grammar, Round
from ..outputs import MAKER
from .grouping import GroupingQuality, TagType, quality_by_step
from .overview import Overview
from .plots import curves, dendrogram

_SHOWN_RULES, _SHOWN_CONTEXTS = 10, 10
_STYLE = """
body{font:15px/1.45 system-ui,sans-serif;max-width:62em;margin:2em auto;padding:0 1em;color:#222}
h3{margin:1.6em 0 .3em;border-bottom:1px solid #ddd} h3 small{font-weight:400;color:#666}
nav a{margin-right:.9em;display:inline-block} summary{cursor:pointer;margin:.4em 0}
.columns{display:grid;grid-template-columns:5fr 2fr 3fr;gap:1.5em;align-items:start}
table{border-collapse:collapse} td,th{padding:0 .7em 0 0;text-align:left;vertical-align:top}
td:first-child{text-align:right;color:#666;white-space:nowrap}
td,svg text{font:12px/1.6 ui-monospace,monospace} svg{max-width:100%;height:auto}
ul{margin:0;padding-left:1em;font-size:13px}
"""


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th>{escape(name)}</th>" for name in header)
    body = "".join(
        f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows
    )
    return f"<table><tr>{head}</tr>{body}</table>"


def _details(title: str, body: str, shown: bool = False) -> str:
    return f"<details{' open' * shown}><summary>{escape(title)}</summary>{body}</details>"


def _category(grammar: Grammar, number: int, category: Category, examples: Sequence[str]) -> str:
    rows = [(f"{r.frequency:,}", f"→ {children_text(grammar, r.children)}") for r in category.rules]
    rules = _table(("", "Rules"), rows[:_SHOWN_RULES])
    if rest := rows[_SHOWN_RULES:]:
        rules += _details(f"{len(rest):,} more", _table((), rest))
    contexts = [(f"{share:.0%}", f"{left} _ {right}") for left, right, share in category.contexts]
    phrases = "".join(f"<li>{escape(phrase)}</li>" for phrase in examples)
    return (
        f'<h3 id="c{number}">{escape(category.title)} '
        f"<small>{category.frequency:,} brackets</small></h3>"
        f'<div class="columns"><div>{rules}</div>'
        f"{_table(('', 'Contexts'), contexts[:_SHOWN_CONTEXTS])}"
        f"<ul>{phrases}</ul></div>"
    )


def _round(grammar: Grammar, one: Round, reference: Mapping[TagType, str]) -> str:
    entropy = [0.0, *(merge.entropy_step for merge in one.merges)]
    parts = [
        "<h3>Differential entropy</h3>",
        curves("Differential entropy", {"bits": entropy}, one.stop),
    ]
    groups = [reference.get(tuple(map(grammar.symbol_name, leaf))) for leaf in one.leaves]
    if (known := sum(group is not None for group in groups)) > 1:
        quality = quality_by_step(one.merges, groups)
        series = {name: [getattr(q, name) for q in quality] for name in ("F", "PR", "PP")}
        rows = [(str(step), *(f"{value:.2f}" for value in q)) for step, q in enumerate(quality)]
        parts += [
            f"<h3>Grouping quality <small>on {known} types with a reference group</small></h3>",
            curves("Grouping quality", series, one.stop),
            _details("At each step", _table(("Step", *GroupingQuality._fields), rows)),
        ]
    leaves = [children_text(grammar, leaf) for leaf in one.leaves]
    return "".join([*parts, "<h3>Merges</h3>", dendrogram(leaves, one.merges, one.stop)])


def _group(categories: Sequence[Category], overview: Overview) -> str:
    group, title, examples = overview
    links = (f'<a href="#c{c}">{escape(categories[c].name)}</a>' for c in group.categories)
    phrases = "".join(f"<li>{escape(phrase)}</li>" for phrase in examples)
    return (
        f"<h3>{escape(title)} <small>{group.frequency:,} brackets</small></h3>"
        f"<ul>{phrases}</ul><nav>{' '.join(links)}</nav>"
    )


def grammar_page(
    grammar: Grammar,
    groups: Sequence[Overview],
    phrases: Sequence[Sequence[str]] | None,
    reference: Mapping[TagType, str],
) -> str:
    """`phrases` are each category's examples, and `reference` gives the grouping quality."""
    categories = describe(grammar)
    examples = phrases or [[] for _ in categories]
    rounds = [
        _details(
            f"Round {number}: {len(one.leaves)} types and earlier categories "
            f"become {len(one.leaves) - one.stop}",
            _round(grammar, one, reference),
            shown=number == 1,
        )
        for number, one in enumerate(grammar.rounds, 1)
    ]
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            f'<meta name="generator" content="{MAKER}"><title>Grammar</title>',
            f"<style>{_STYLE}</style>",
            f"<h1>Grammar</h1><p>{summary(grammar)}. A name in square brackets is a category. "
            'A context is the tags before and after a bracket. See also the <a href="#clustering">'
            f"clustering</a>.</p><h2>{len(groups)} groups of categories</h2>",
            *(_group(categories, group) for group in groups),
            "<h2>Categories</h2>",
            *(f"<p>{escape(line)}</p>" for line in reading_note(grammar).splitlines()),
            *(_category(grammar, i, c, examples[i]) for i, c in enumerate(categories)),
            '<h2 id="clustering">Clustering</h2>',
            *(rounds or ["<p>This grammar was not made by merging bracket types.</p>"]),
            "</html>",
        ]
    )
