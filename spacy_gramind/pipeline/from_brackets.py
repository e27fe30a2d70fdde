"""A parser from bracketed sentences, for the component's `initialize`."""

from collections.abc import Sequence
from typing import Any

from thinc.api import Model

from ..chart.settings import ChartSettings
from ..context.lexical import LEXICAL_CHART
from ..induction.settings import AcquisitionSettings
from ..parsers.chart_parser import ChartParser
from ..parsers.fitting import start_lexical_parser, train_tags_parser
from ..trees.tree import Tree
from .blocks import configured


def parser_from_brackets(
    trees: Sequence[Tree],
    network: Model | None,
    acquisition: dict[str, Any] | None,
    chart: dict[str, Any] | None,
) -> ChartParser:
    settings = configured(AcquisitionSettings(), acquisition)
    if network is None:
        return train_tags_parser(trees, settings, configured(ChartSettings(), chart))
    return start_lexical_parser(trees, settings, configured(LEXICAL_CHART, chart), network)
