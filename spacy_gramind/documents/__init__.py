"""Text and ids out of files: tables, JSON, Word, RTF and HTML. It knows no spaCy."""
