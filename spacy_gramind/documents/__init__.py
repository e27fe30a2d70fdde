"""Text and ids out of files: tables, JSON, word processors, pages and transcripts."""
