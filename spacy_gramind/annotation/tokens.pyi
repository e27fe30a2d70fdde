from collections.abc import Sequence
from typing import Any

from ..arrays import Array

def line_breaks(gap: str) -> int: ...
def strings_of(hashes: Array, docs: Sequence[Any], owners: Array) -> tuple[list[str], Array]: ...
def words_among(
    table: Array, doc_rows: Array, opens: Array, texts: list[str], ids: Array
) -> Array: ...
