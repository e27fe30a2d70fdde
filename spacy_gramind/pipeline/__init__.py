"""The component, and what spaCy's configs name."""
