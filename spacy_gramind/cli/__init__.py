"""The `gramind` command: one thin module for each subcommand."""
