"""All vector code."""
