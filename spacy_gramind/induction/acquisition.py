"""Grammar acquisition from unlabelled brackets (Theeramunkong & Okumura 1997).

In rounds, the bracket types whose children all have a category are clustered
by their contexts, which gives their brackets a category in turn.
"""

from collections.abc import Iterable

import numpy as np

from ..arrays import Array, count_matrix
from ..errors import GramindError
from ..grammar.grammar import Grammar, Merge, Round
from .bracketing import NO_CATEGORY, Bracketing, Derivations, read_off_grammar
from .clustering import cluster, entropy_stop, groups_after
from .settings import AcquisitionSettings

#: Clustering is quadratic in the types; the rest wait for the next round.
MAX_TYPES_A_ROUND = 400
_BRACKETS_PER_COUNT = 4400
_PRIOR = 0.05

BracketType = tuple[int, ...]


class _Acquisition:
    def __init__(self, bracketing: Bracketing) -> None:
        self.bracketing = bracketing
        self.first_category = len(bracketing.tags)
        observed, self.columns = np.unique(bracketing.contexts, return_inverse=True)
        self.n_columns = len(observed)
        self.categories = [NO_CATEGORY] * len(bracketing)
        self.n_categories = 0
        self.rounds: list[Round] = []
        self.rules: dict[BracketType, int] = {}
        #: The nodes whose children all have a category, by their type.
        self.ready: dict[BracketType, list[int]] = {}
        self.waiting_for = [sum(c >= 0 for c in nodes) for nodes in bracketing.children]
        for node, count in enumerate(self.waiting_for):
            if not count:
                self._make_ready(node)

    def _make_ready(self, node: int) -> None:
        self.ready.setdefault(self.bracketing.bracket_type(node, self.categories), []).append(node)

    def adopt(self, rules: Iterable[tuple[BracketType, int]]) -> None:
        """Add rules, and relabel the corpus as far as all the rules reach."""
        self.rules.update(rules)
        parents = self.bracketing.parents
        while known := [t for t in self.ready if t in self.rules]:
            for bracket_type in known:
                for node in self.ready.pop(bracket_type):
                    self.categories[node] = self.rules[bracket_type]
                    parent = parents[node]
                    if parent >= 0:
                        self.waiting_for[parent] -= 1
                        if not self.waiting_for[parent]:
                            self._make_ready(parent)

    def frequent_types(self, min_count: int) -> list[BracketType]:
        types = [t for t, nodes in self.ready.items() if len(nodes) >= min_count]
        return sorted(types, key=lambda t: (-len(self.ready[t]), t))[:MAX_TYPES_A_ROUND]

    def _category_contexts(self) -> Array:
        categories = np.array(self.categories)
        done = categories >= 0
        return count_matrix(categories[done], self.columns[done], self.n_categories, self.n_columns)

    def cluster_round(self, types: list[BracketType], settings: AcquisitionSettings) -> None:
        n_fixed = self.n_categories if settings.recursive else 0
        rows = [np.bincount(self.columns[self.ready[t]], minlength=self.n_columns) for t in types]
        counts = np.vstack([self._category_contexts()[:n_fixed], *rows])
        merges = cluster(counts, self.first_category, settings, n_fixed)
        stop = min(self._merges_to_keep(merges, len(types), settings), len(merges))
        first_new = self.n_categories - n_fixed
        groups = groups_after(merges, len(counts), stop)
        earlier = [(self.first_category + category,) for category in range(n_fixed)]
        self.rounds.append(Round((*earlier, *types), tuple(merges), stop))
        self.n_categories = first_new + max(groups) + 1
        self.adopt((t, first_new + g) for t, g in zip(types, groups[n_fixed:], strict=True))

    def _merges_to_keep(
        self, merges: list[Merge], n_types: int, settings: AcquisitionSettings
    ) -> int:
        stop = 0 if settings.entropy_stop is None else entropy_stop(merges, settings.entropy_stop)
        if settings.categories_a_round is not None:
            stop = max(stop, n_types - settings.categories_a_round)
        if settings.max_categories is not None:
            stop = max(stop, self.n_categories + n_types - settings.max_categories)
        return stop

    def join_rare_types(self) -> None:
        posterior = _Posterior(self.rules, self._category_contexts(), self.first_category)
        self.adopt([(t, posterior.best(t, self.columns[nodes])) for t, nodes in self.ready.items()])


class _Posterior:
    """Naive Bayes for a type's category, from its contexts and its outer children."""

    def __init__(self, rules: dict[BracketType, int], contexts: Array, n_tags: int) -> None:
        owners = np.array(list(rules.values()))
        shape = (len(contexts), n_tags + len(contexts))
        firsts, lasts = np.array([(t[0], t[-1]) for t in rules]).T
        self.prior = np.log(np.bincount(owners, minlength=len(contexts)) + _PRIOR)
        self.first = self._log_given_category(count_matrix(owners, firsts, *shape))
        self.last = self._log_given_category(count_matrix(owners, lasts, *shape))
        self.context = self._log_given_category(contexts)

    @staticmethod
    def _log_given_category(counts: Array) -> Array:
        counts = counts + _PRIOR
        return np.log(counts / counts.sum(axis=1, keepdims=True)).T

    def best(self, bracket_type: BracketType, contexts: Array) -> int:
        children = self.first[bracket_type[0]] + self.last[bracket_type[-1]]
        return int((self.prior + children + self.context[contexts].sum(axis=0)).argmax())


def acquire(bracketing: Bracketing, settings: AcquisitionSettings) -> Derivations:
    """Induce a grammar from a corpus's tags and unlabelled brackets.

    A *bracket type* is a sequence of children, each a tag or a category. Its *contexts* are the
    pairs of tags just outside its brackets. Each round counts N(type, context) for the frequent
    types that are ready, clusters those rows, and makes a rule `category → type` for each.
    The result has the grammar, and the category of every bracket. The same brackets always
    give the same one.
    """
    if not len(bracketing):
        raise GramindError("The training trees have no bracket of two words or more")
    if settings.join_rare if settings.generalise is None else settings.generalise:
        bracketing = bracketing.generalised()
    min_count = settings.min_count or max(2, len(bracketing) // _BRACKETS_PER_COUNT)
    settings, state = settings.scaled_to(len(bracketing)), _Acquisition(bracketing)
    while state.ready:
        types = state.frequent_types(min_count)
        if not types and not state.rules:
            types = state.frequent_types(1)
        if types:
            state.cluster_round(types, settings)
        elif settings.join_rare:
            state.join_rare_types()
        else:
            break
    return read_off_grammar(bracketing, state.categories, state.rounds)


def categorise(bracketing: Bracketing, grammar: Grammar) -> list[int]:
    """The category of each node of any corpus: by its rule, or else the likeliest."""
    rules = grammar.category_of
    owners, contexts, counts = grammar.context_counts.T
    observed = np.unique(np.concatenate([contexts, bracketing.contexts]))
    matrix = np.zeros((len(grammar.categories), len(observed)))
    matrix[owners, np.searchsorted(observed, contexts)] = counts
    posterior = _Posterior(rules, matrix, len(grammar.tags))
    columns = np.searchsorted(observed, bracketing.contexts)
    categories = [NO_CATEGORY] * len(bracketing)
    for node in reversed(range(len(bracketing))):
        bracket_type = bracketing.bracket_type(node, categories)
        known = rules.get(bracket_type)
        categories[node] = (
            posterior.best(bracket_type, columns[node : node + 1]) if known is None else known
        )
    return categories
