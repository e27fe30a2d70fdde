"""The Tree, its heads and its pictures."""
