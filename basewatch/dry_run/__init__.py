"""The `check` command: what a run would read and solve, without taking anything in."""
