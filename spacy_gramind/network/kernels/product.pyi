from ...arrays import Array

HAS_BFLOAT: bool

class Product:
    def __init__(self, weights: Array, exact: bool = False) -> None: ...
    def __call__(self, rows: Array, add_to: Array | None = None) -> Array: ...
