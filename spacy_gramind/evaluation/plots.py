"""The grammar page's figures, as inline SVG."""

from collections.abc import Mapping, Sequence
from html import escape

from ..grammar.grammar import Merge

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
