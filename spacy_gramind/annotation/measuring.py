"""Syntactic complexity of a Doc or a Span."""

import warnings
from collections import Counter

from spacy.tokens import Doc, Span

from ..analysis.complexity import FOREIGN_COUNTS, Row, Scheme, counts_of, table_row
from ..analysis.counting import counted_lines, total
from ..analysis.tables import require_roles
from ..errors import GramindWarning
from .foreign import foreign_warning, other_language
from .index import KEYS, Keys, index_of
from .written import as_written, touched


def doc_complexity(doc: Doc, keys: Keys = KEYS) -> Row:
    return measure(doc[:], keys)


def span_complexity(span: Span, keys: Keys = KEYS) -> Row:
    return measure(span, keys)


def measure(
    span: Span, keys: Keys = KEYS, count_headings: bool = False, detailed: bool = False
) -> Row:
    """L2SCA's counts and indices, for the structures that lie within the span."""
    index = index_of(span.doc, keys)
    (start, end), extents = index.extent(span), touched(index, span)
    parts = [as_written(index, span.doc, extent, True) for extent in extents]
    trees = [part.tree for part in parts]
    labels = [label for tree in trees for *_, label in tree.brackets]
    tags = {tag for tree in trees for tag in tree.tags}
    scheme = Scheme(require_roles(labels, tags, index.recorded_roles((start, end))), detailed)
    if remark := scheme.remark:
        warnings.warn(remark, GramindWarning, 3)
    counts, whole, found = Counter[str](), [], []
    for (first, stop), part, inside in zip(extents, parts, scheme.structures(trees), strict=True):
        if start <= first and stop <= end:
            whole.append(part)
            found.append(inside)
        else:
            counts.update(counts_of(part.with_dashes().tree, inside, start - first, end - first))
    counts.update(total(counted_lines(whole, iter(found), scheme.roles), count_headings))
    lang, sample = span.doc.lang_, " ".join(word for tree in trees for word in tree.words)
    if foreign := other_language(sample, lang):
        warnings.warn(foreign_warning("This Doc", foreign, lang), GramindWarning, 3)
    return table_row(counts, FOREIGN_COUNTS if foreign else scheme.counts, detailed)
