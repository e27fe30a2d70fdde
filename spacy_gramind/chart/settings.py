"""The settings of the chart and of the scores that it sums."""

from dataclasses import dataclass

from ..errors import GramindError

SCORES = ("product", "geometric_mean")


@dataclass(frozen=True)
class ChartSettings:
    """The defaults measure best on GUM dev with the `tags` context model."""

    #: "product" of P(rule | category, e), or the papers' "geometric_mean" of p(rule, e).
    score: str = "product"
    #: α, the geometric mean's weight on the counts against the uniform distribution.
    alpha: float = 0.95
    #: A cell is open if the log-odds of its being a bracket exceed this. None opens all.
    threshold: float | None = -4.0
    #: With the `lexical` model, a cell whose log-odds exceed this must be a node. None asks none.
    certainty: float | None = None
    #: A node scores `span_weight` times those log-odds, plus `span_bias`.
    span_weight: float = 0.8
    span_bias: float = 1.0
    #: The weight of log P(rule | category).
    rule_weight: float = 1.0
    #: The weight of log P(category | context).
    category_weight: float = 0.3
    #: A category whose log probability in a context is below this is closed there.
    category_floor: float | None = -8.0
    #: The same for hypotheses, which cost the chart far more time than rules.
    hypothesis_floor: float | None = -4.0
    hypothesis_cost: float = 2.0
    #: Whether a hypothesis is also scored by how usual its children are in its category.
    score_children: bool = True
    #: The most children of a hypothesis, and the most hypotheses in a tree. None is any.
    max_children: int | None = None
    max_hypotheses: int | None = None
    #: Whether hypotheses may beat a full parse, or are tried only when there is none.
    compete: bool = False
    #: With labels, the `lexical` model first finds the best labelled tree. In that search, a
    #: node scores its log-odds and this bias; each shape scores this weight times its log
    #: probability; and an odd one costs this much more.
    shape_bias: float = 0.6
    shape_weight: float = 0.25
    odd_shape_cost: float = 1.0
    #: In the chart, that tree's nodes then gain this, and the other cells lose it.
    shape_bonus: float = 4.0
    #: With the `lexical` model, whether a span gets only its likeliest function tag.
    single_function: bool = False
    #: A span's confidence has its log-odds times this scale, plus this shift.
    confidence_scale: float = 1.0
    confidence_shift: float = 0.0

    def __post_init__(self) -> None:
        if self.score not in SCORES:
            raise GramindError(f"score is one of {SCORES}, not {self.score!r}")
        if not 0 < self.alpha < 1:
            raise GramindError(f"alpha lies between 0 and 1, unlike {self.alpha}")
        if self.max_children is not None and not 2 <= self.max_children <= 20:
            raise GramindError(f"max_children is 2 to 20 or null, not {self.max_children}")


PAPER_CHART = ChartSettings(
    score="geometric_mean",
    threshold=None,
    span_weight=0.0,
    span_bias=0.0,
    category_floor=None,
    hypothesis_floor=None,
    hypothesis_cost=0.0,
    score_children=False,
    max_children=3,
    max_hypotheses=1,
)
#: For a grammar induced from tags alone, whose rules deserve less trust.
CDC_CHART = ChartSettings(span_weight=1.5, rule_weight=0.3)
