"""Whole runs over files: training, streaming, shards and refining."""
