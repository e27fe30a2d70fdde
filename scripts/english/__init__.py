"""The steps of the `english` workflow, which makes the bundled model."""
