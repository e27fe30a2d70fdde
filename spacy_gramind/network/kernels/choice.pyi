from contextlib import AbstractContextManager

KERNELS: tuple[str, ...]

def using(name: str) -> AbstractContextManager[None]: ...
