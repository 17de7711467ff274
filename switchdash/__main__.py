"""`python -m switchdash` is the `switchdash` command."""

from switchdash.cli import main

main(prog_name="switchdash")
