from ..annotation.words import DocWords
from ..arrays import Flags, Ints

def windows_of(words: DocWords) -> tuple[Ints, Ints, Flags]: ...
