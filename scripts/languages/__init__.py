"""The `language` workflow: from a public treebank to a pipeline that reads raw text."""
