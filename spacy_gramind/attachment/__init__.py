"""Dependency arcs from the parser's states, within the parser's trees."""
