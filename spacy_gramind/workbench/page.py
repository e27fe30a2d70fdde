"""One self-contained HTML page about a grammar. Every name and word in it is escaped."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from ..grammar.grammar import Grammar, Merge, Round
from ..results import page_head
from .description import Category, Overview, children_text, describe, reading_note, summary
from .grouping import GroupingQuality, TagType, quality_by_step

#: A category shows so many rules, and holds so many more. So many rounds have their pictures.
_SHOWN_RULES, _MORE_RULES, _SHOWN_CONTEXTS, _DRAWN_ROUNDS = 10, 20, 10, 3
_STYLE = """
h3{margin:1.6em 0 .3em;border-bottom:1px solid #ddd} h3 small{font-weight:400;color:#666}
nav a{margin-right:.9em;display:inline-block} summary{cursor:pointer;margin:.4em 0}
.columns{display:grid;grid-template-columns:5fr 2fr 3fr;gap:1.5em;align-items:start}
table{border-collapse:collapse} td,th{padding:0 .7em 0 0;text-align:left;vertical-align:top}
td:first-child{text-align:right;color:#666;white-space:nowrap}
td,svg text{font:12px/1.6 ui-monospace,monospace} svg{max-width:100%;height:auto}
ul{margin:0;padding-left:1em;font-size:13px}
"""
_COLOURS = ("#1f5fa8", "#c77700", "#2b8a3e")
_STOP = "#c0262d"
_ROW, _LABEL_WIDTH, _TREE_WIDTH = 14, 330, 520


def _svg(width: int, height: int, title: str, parts: Sequence[str]) -> str:
    return (
        f'<svg role="img" viewBox="0 0 {width} {height}" width="{width}" height="{height}">'
        f"<title>{escape(title)}</title>{''.join(parts)}</svg>"
    )


def _text(x: float, y: float, text: str, anchor: str = "start", colour: str = "#333") -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}">{escape(text)}</text>'


def _line(points: Sequence[tuple[float, float]], colour: str) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="{colour}"/>'


def _stop(x: float, bottom: float) -> str:
    return _line([(x, 16), (x, bottom)], _STOP) + _text(x, 12, "stop", "middle", _STOP)


def dendrogram(leaves: Sequence[str], merges: Sequence[Merge], stop: int) -> str:
    """Merges run left to right in their order. Those past the stop are grey."""
    members = {leaf: [leaf] for leaf in range(len(leaves))}
    for step, (first, second, _) in enumerate(merges):
        members[len(leaves) + step] = members.pop(first) + members.pop(second)
    order = [leaf for group in members.values() for leaf in group]
    places = {leaf: (float(_LABEL_WIDTH), 28.0 + _ROW * row) for row, leaf in enumerate(order)}
    parts = [
        _text(x - 6, y + 4, _shortened(leaves[leaf]), "end") for leaf, (x, y) in places.items()
    ]
    stride = _TREE_WIDTH / (len(merges) + 1)
    for step, (first, second, _) in enumerate(merges):
        x, one, other = _LABEL_WIDTH + stride * (step + 1), places[first], places[second]
        parts.append(
            _line([one, (x, one[1]), (x, other[1]), other], _COLOURS[0] if step < stop else "#aaa")
        )
        places[len(leaves) + step] = (x, (one[1] + other[1]) / 2)
    height = 28 + _ROW * len(leaves)
    parts.append(_stop(_LABEL_WIDTH + stride * (stop + 0.5), height))
    return _svg(_LABEL_WIDTH + _TREE_WIDTH + 20, height, "Merge dendrogram", parts)


def _shortened(label: str) -> str:
    return label if len(label) <= 46 else label[:45] + "…"


def curves(title: str, series: Mapping[str, Sequence[float]], stop: int) -> str:
    """Values by merge step, from step 0."""
    left, right, top, bottom = 50, 830, 24, 200
    steps = max(max(map(len, series.values())) - 1, 1)
    peak = max(max(values) for values in series.values()) or 1

    def place(step: float, value: float) -> tuple[float, float]:
        return left + (right - left) * step / steps, bottom - (bottom - top) * value / peak

    parts = [_line([(left, top), (left, bottom), (right, bottom)], "#888")]
    parts += [_text(left - 6, place(0, v)[1] + 4, f"{v:.2f}", "end") for v in (0, peak / 2, peak)]
    parts += [
        _text(place(s, 0)[0], bottom + 16, str(s), "middle") for s in sorted({0, steps // 2, steps})
    ]
    parts.append(_text((left + right) / 2, bottom + 32, "merge step", "middle"))
    for row, (name, values) in enumerate(series.items()):
        parts.append(_line([place(*point) for point in enumerate(values)], _COLOURS[row]))
        parts.append(_text(left + 10 + 40 * row, top - 8, name, colour=_COLOURS[row]))
    return _svg(870, bottom + 40, title, [*parts, _stop(place(stop, 0)[0], bottom)])


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th>{escape(name)}</th>" for name in header)
    body = "".join(
        f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows
    )
    return f"<table><tr>{head}</tr>{body}</table>"


def _details(title: str, body: str, shown: bool = False) -> str:
    return f"<details{' open' * shown}><summary>{escape(title)}</summary>{body}</details>"


def _category(grammar: Grammar, number: int, category: Category, examples: Sequence[str]) -> str:
    rows = [
        (f"{r.frequency:,}", f"→ {children_text(grammar, r.children)}")
        for r in category.rules[: _SHOWN_RULES + _MORE_RULES]
    ]
    rules = _table(("", "Rules"), rows[:_SHOWN_RULES])
    if rest := rows[_SHOWN_RULES:]:
        rules += _details(
            f"{len(rest):,} more, of {len(category.rules):,} in all", _table((), rest)
        )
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
            _round(grammar, one, reference)
            if number <= _DRAWN_ROUNDS
            else "Only the first rounds are drawn.",
            shown=number == 1,
        )
        for number, one in enumerate(grammar.rounds, 1)
    ]
    return "\n".join(
        [
            page_head("Grammar", _STYLE),
            f"<p>{summary(grammar)}. A name in square brackets is a category. "
            'A context is the tags before and after a bracket. See also the <a href="#clustering">'
            f"clustering</a>.</p><h2>{len(groups)} groups of categories</h2>",
            *(_group(categories, group) for group in groups),
            "<h2>Categories</h2><p><code>gramind grammar --export</code> lists all rules.</p>",
            *(f"<p>{escape(line)}</p>" for line in reading_note(grammar).splitlines()),
            *(_category(grammar, i, c, examples[i]) for i, c in enumerate(categories)),
            '<h2 id="clustering">Clustering</h2>',
            *(rounds or ["<p>This grammar was not made by merging bracket types.</p>"]),
            "</html>",
        ]
    )
