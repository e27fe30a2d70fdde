"""Learning a grammar, from brackets or from tags alone."""
