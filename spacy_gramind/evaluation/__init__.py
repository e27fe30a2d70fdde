"""PARSEVAL, grouping quality and hypothesis ranks."""
