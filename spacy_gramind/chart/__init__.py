"""The grammar as an automaton, the search over it, recovery and the forest."""
