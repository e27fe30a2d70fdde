"""The component, and the pipelines that it is loaded in."""
