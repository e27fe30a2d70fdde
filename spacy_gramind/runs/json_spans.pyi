from collections.abc import Callable

from ..annotation.index import TreeIndex
from ..annotation.word_index import Extent

def spans_as_json(
    index: TreeIndex,
    extent: Extent,
    parts_of: Callable[[str, str], tuple[str, str]],
    confidence_of: Callable[[str], str],
) -> str: ...
