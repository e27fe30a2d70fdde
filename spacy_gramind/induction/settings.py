"""The settings of grammar acquisition."""

from dataclasses import dataclass, replace

from ..errors import GramindError

SIMILARITIES = ("divergence", "bayesian")


@dataclass(frozen=True)
class AcquisitionSettings:
    """The defaults measure best on GUM dev. `PAPER_ACQUISITION` has the papers' values."""

    #: "divergence", or "bayesian" for the Bayesian posterior.
    similarity: str = "divergence"
    #: Whether divergence is weighted by the sizes of the two groups.
    weighted: bool = True
    #: λ, the weight of the observed contexts against the uniform distribution.
    smoothing: float = 0.6
    #: Merging stops at the first differential entropy over this, in bits.
    #: With None, the two limits on categories alone decide.
    entropy_stop: float | None = None
    #: "all", "variance", or how many contexts to take by variance.
    contexts: str | int = "all"
    #: How often a type must occur to be clustered. None scales with the corpus.
    min_count: int | None = None
    #: Whether later rounds let new types join the categories of earlier ones.
    recursive: bool = True
    #: Whether rarer types join their likeliest category, or get none.
    join_rare: bool = True
    #: Merging goes on until a round adds no more categories than the first limit,
    #: and there are no more than the second. The first saves room for the clauses
    #: and verb phrases that only later rounds see.
    categories_a_round: int | None = 14
    max_categories: int | None = 56
    #: Under this many brackets both limits shrink, by the cube root, or rules would
    #: be too specific to recur.
    full_size: int = 100_000
    #: Whether a rule ignores punctuation, repeats and the kinds of a tag, or is exact.
    #: None follows `join_rare`, so that a config with the papers' settings has their rules.
    generalise: bool | None = None

    def __post_init__(self) -> None:
        if self.similarity not in SIMILARITIES:
            raise GramindError(f"similarity is one of {SIMILARITIES}, not {self.similarity!r}")
        counted = isinstance(self.contexts, int) and self.contexts > 0
        if not counted and self.contexts not in ("all", "variance"):
            raise GramindError(
                f"contexts is 'all', 'variance' or a positive number, not {self.contexts!r}"
            )
        if not 0 < self.smoothing < 1:
            raise GramindError(f"smoothing lies between 0 and 1, unlike {self.smoothing}")
        for limit in (self.categories_a_round, self.max_categories):
            if limit is not None and limit < 1:
                raise GramindError(f"A limit on categories is at least 1, not {limit}")

    def scaled_to(self, brackets: int) -> "AcquisitionSettings":
        scale = min(brackets / max(self.full_size, 1), 1) ** (1 / 3)
        a_round, in_all = (
            limit and max(round(limit * scale), min(limit, least))
            for limit, least in ((self.categories_a_round, 4), (self.max_categories, 10))
        )
        return replace(self, categories_a_round=a_round, max_categories=in_all)


PAPER_ACQUISITION = AcquisitionSettings(
    weighted=False,
    entropy_stop=0.12,
    contexts="variance",
    min_count=41,
    recursive=False,
    join_rare=False,
    generalise=False,
    categories_a_round=None,
    max_categories=None,
)
