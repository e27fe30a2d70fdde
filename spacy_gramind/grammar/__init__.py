"""Rules, categories and their stored form."""
