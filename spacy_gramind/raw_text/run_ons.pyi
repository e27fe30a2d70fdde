from ..annotation.words import DocWords
from ..arrays import Floats

def odds_of_ends(words: DocWords) -> Floats: ...
