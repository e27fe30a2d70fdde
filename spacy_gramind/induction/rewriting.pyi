from ..arrays import Array

class Rewriter:
    def __init__(
        self,
        arcs: Array,
        mothers: Array,
        rule_costs: Array,
        singletons: Array,
        singleton_costs: Array,
        symbol_costs: Array,
    ) -> None: ...
    def rewrite(self, symbols: Array) -> Array: ...
