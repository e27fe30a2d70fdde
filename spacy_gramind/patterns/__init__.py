"""Tree patterns in the syntax of Tregex and tgrep."""
