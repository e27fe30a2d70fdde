"""Seeing, exporting, editing and refining a grammar."""
