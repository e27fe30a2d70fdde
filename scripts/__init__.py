"""The steps of project.yml that the `gramind` command does not cover."""
