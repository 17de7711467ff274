"""A file's bytes to a tidy series and a list of findings.

`files` turns bytes into grids of cells. A standard format's module, or `table` for anything else,
finds the channels in them; `selection` picks the load and the temperature; `series` puts those in
UTC. Whatever could be read another way on that path is a `Decision`.
"""

from switchdash.readers.asking import read_files
from switchdash.readers.decisions import Answer, Decision, Finding, Memory, Options, Question
from switchdash.readers.files.archives import Source
from switchdash.readers.result import FileRead, Reading, Summary

__all__ = [
    "Answer",
    "Decision",
    "FileRead",
    "Finding",
    "Memory",
    "Options",
    "Question",
    "Reading",
    "Source",
    "Summary",
    "read_files",
]
