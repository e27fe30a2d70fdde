from ...arrays import Floats

class Dense:
    n_inputs: int
    n_outputs: int
    def __init__(self, weights: Floats, bias: Floats | None = None) -> None: ...
    def __call__(self, rows: Floats) -> Floats: ...
