"""Trees on a Doc: words in, spans out, and the extensions."""
