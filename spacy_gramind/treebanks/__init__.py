"""Treebank files: their formats, and the cleaning of their trees."""
