from ..arrays import Ints
from ..parsers.parses import Parses
from .words import DocWords

def refine(pos: Ints, words: DocWords, parses: Parses) -> None: ...
