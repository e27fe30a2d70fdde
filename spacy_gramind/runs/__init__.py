"""Runs over files: inputs, outputs, processes, shards and clusters."""
