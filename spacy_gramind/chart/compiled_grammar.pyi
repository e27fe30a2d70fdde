from .automaton import Automaton

class CompiledGrammar:
    automaton: Automaton
    def __init__(self, automaton: Automaton) -> None: ...
