from ..arrays import Flags, Floats, Ints

MAX_FUNCTIONS: int
NO_FUNCTION: int

def chosen_functions(
    possible: Flags, chain_ids: Ints, odds: Floats, rows: Ints, is_single: bool
) -> Ints: ...
