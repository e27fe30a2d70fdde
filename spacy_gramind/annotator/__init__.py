"""The annotation page: its treebank file, its text, its learner and its server."""
