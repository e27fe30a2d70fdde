from ..arrays import Array, Ints
from ..context.labels import FlatLabels
from .parses import Phrases

def unfolded(
    phrases: Phrases, offsets: Ints, labels: FlatLabels
) -> tuple[Ints, Array, Ints, Ints, list[tuple[int, ...]]]: ...
