from ..arrays import Floats, Ints

def best_heads(
    vectors: Floats, distances: Floats, offsets: Ints, starts: Ints, ends: Ints
) -> Ints: ...
