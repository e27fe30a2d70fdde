"""The statistics of groups of essays, as a table and as a picture."""

import io
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from math import ceil, isfinite, sqrt
from statistics import fmean, stdev
from typing import Any, NamedTuple

import numpy as np

from ..errors import GramindError, import_extra
from ..results import MAKER
from ..trees.drawing import printable
from ..trees.pictures import font_for
from .complexity import COUNTS, INDICES, Row

Key = tuple[str, ...]
_LEVEL, _PANELS_IN_A_ROW, _MOST_GROUPS, _LONGEST_NAME = 0.95, 4, 40, 24


class Statistics(NamedTuple):
    """The deviation is a sample's, and the interval is Student's for the mean."""

    n: int
    mean: float | None = None
    sd: float | None = None
    ci_low: float | None = None
    ci_high: float | None = None

    @classmethod
    def of(cls, values: Sequence[float]) -> "Statistics":
        from scipy.special import stdtrit

        if len(values) < 2:
            return cls(len(values), *map(float, values))
        n, mean, sd = len(values), fmean(values), stdev(values)
        margin = float(stdtrit(n - 1, (1 + _LEVEL) / 2)) * sd / sqrt(n)
        return cls(n, mean, sd, mean - margin, mean + margin)


class Groups:
    """Each group's values of each measure."""

    def __init__(self, measures: Sequence[str], grouping: Sequence[str]) -> None:
        self.measures, self.title = measures, ", ".join(grouping)
        self._values: dict[Key, dict[str, list[float]]] = {}

    def add(self, key: Key, row: Row) -> None:
        """What was not measured stays out: an empty or foreign text, and a ratio to nothing."""
        values = self._values.setdefault(key, {name: [] for name in self.measures})
        if row["W"] and row["C"] is not None:
            for name in self.measures:
                divisor = INDICES.get(name, "").partition("/")[2]
                if (value := row[name]) is not None and (not divisor or row[divisor]):
                    values[name].append(value)

    def in_order(self) -> list[tuple[Key, Mapping[str, list[float]]]]:
        return [(key, self._values[key]) for key in in_order(self._values)]

    def rows(self) -> Iterator[tuple[Key, str, Statistics]]:
        for key, values in self.in_order():
            yield from ((key, name, Statistics.of(values[name])) for name in self.measures)

    def check_drawable(self, keys: Collection[Key], kind: str) -> None:
        """Refuse too many groups, or names that no installed font can show."""
        if len(keys) > _MOST_GROUPS:
            raise GramindError(
                f"--plot shows up to {_MOST_GROUPS} groups, and there are {len(keys):,}"
            )
        if kind != "svg":
            font_for(self.title + "".join(map(_name_of, keys)), 8)

    def picture(self, kind: str) -> bytes:
        """A panel for each index and each finer count, all in one typeface."""
        self.check_drawable(self._values, kind)
        # In SVG, text stays text, for which the viewer finds a font.
        font = font_for(
            "" if kind == "svg" else self.title + "".join(map(_name_of, self._values)), 8
        )
        settings = {"pdf.fonttype": 42, "svg.fonttype": "none", "text.parse_math": False}
        settings |= {"font.family": font.get_family(), "font.size": 8}
        stream, maker = io.BytesIO(), {"Software" if kind == "png" else "Creator": MAKER}
        with import_extra("matplotlib", "draw").rc_context(settings), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self._figure().savefig(stream, format=kind, dpi=200, metadata=maker)
        return stream.getvalue()

    def _figure(self) -> Any:
        groups = self.in_order()
        names = [_name_of(key) for key, _ in groups]
        shown = [name for name in self.measures if name not in COUNTS]
        shown = [name for name in shown if any(values[name] for _, values in groups)] or shown
        n_rows, width = ceil(len(shown) / _PANELS_IN_A_ROW), max(2.6, 0.3 * len(groups))
        size = _PANELS_IN_A_ROW * width, 2.4 * n_rows + 0.3
        figure = import_extra("matplotlib.figure", "draw").Figure(size, layout="constrained")
        is_crowded, key = len(groups) * max([7, *map(len, names)]) > 12 * width, dict[str, Any]()
        for number, measure in enumerate(shown, 1):
            axes = figure.add_subplot(n_rows, _PANELS_IN_A_ROW, number)
            _draw_panel(axes, columns := [values[measure] for _, values in groups])
            axes.set_title(measure if measure in INDICES else f"{measure} in a text", fontsize=10)
            ticks = [
                f"{name}\nn = {len(found)}" for name, found in zip(names, columns, strict=True)
            ]
            axes.set_xticks(range(len(groups)), ticks, rotation=90 * is_crowded)
            axes.set_xlabel(printable(self.title))
            key |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        figure.legend(key.values(), key, loc="outside upper center", ncols=3, frameon=False)
        return figure


def _draw_panel(axes: Any, groups: Sequence[Sequence[float]]) -> None:
    """A text that lies far out is drawn at the top, so that it does not flatten the others."""
    every = np.array([value for values in groups for value in values] or [0])
    low, high = np.percentile(every, [25, 75])
    means = [fmean(values) for values in groups if values]
    fence = max(high + 4 * (high - low), 1.1 * max(means, default=0)) if high > low else np.inf
    for place, values in enumerate(groups):
        spread = place + np.random.default_rng(0).uniform(-0.25, 0.25, len(values))
        is_far, heights = np.greater(values, fence), np.minimum(values, fence)
        axes.scatter(
            spread[~is_far], heights[~is_far], 5, "#9db8d2", linewidths=0, label="One text"
        )
        if is_far.any():
            label = "A text far above the scale"
            axes.scatter(spread[is_far], heights[is_far], 16, "#c77700", marker="^", label=label)
        _, mean, _, least, _ = Statistics.of(values)
        if mean is not None:
            style = {"fmt": "o", "color": "#0b3d6e", "capsize": 3, "markersize": 3.5}
            margin = None if least is None else mean - least
            axes.errorbar(place, mean, margin, label="The mean, with its 95% interval", **style)
    if every.max() > fence:
        margin = 0.05 * (fence - every.min())
        axes.set_ylim(every.min() - margin, fence + margin)
    axes.set_xlim(-0.6, len(groups) - 0.4)
    axes.spines[["top", "right"]].set_visible(False)


def _name_of(key: Key) -> str:
    name = printable(" ".join(", ".join(key).split())) or ("(empty)" if key else "all")
    return name if len(name) <= _LONGEST_NAME else f"…{name[1 - _LONGEST_NAME :]}"


def in_order(keys: Iterable[Key]) -> list[Key]:
    return sorted(keys, key=lambda key: list(map(_rank, key)))


def _rank(value: str) -> tuple[int, float, str]:
    """Numbers come first, by their size, and an empty cell comes last."""
    try:
        number = float(value.replace(",", "."))
    except ValueError:
        return 1 + (not value), 0, value
    return (0, number, value) if isfinite(number) else (1, 0, value)
