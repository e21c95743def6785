"""The text of an EPA SWMM 5 input file."""

import re
import unicodedata
from collections import defaultdict

_COLUMNS = {
    "TITLE": "",
    "OPTIONS": "Option Value",
    "JUNCTIONS": "Name Invert MaxDepth InitDepth SurDepth Aponded",
    "OUTFALLS": "Name Invert Type",
    "CONDUITS": "Name From To Length Roughness InOffset OutOffset",
    "PUMPS": "Name From To Curve Status",
    "XSECTIONS": "Link Shape Geom1 Geom2 Geom3 Geom4",
    "INFLOWS": "Node Constituent TimeSeries Type Mfactor Sfactor Baseline",
    "DWF": "Node Constituent Baseline",
    "TIMESERIES": "Name Hours Value",
    "REPORT": "",
    "MAP": "",
    "COORDINATES": "Node X Y",
    "VERTICES": "Link X Y",
}


class InputFile:
    """Users' ids reach the file only through `name` and `describe`, so they can start no line or section."""

    def __init__(self) -> None:
        self._lines: dict[str, list[str]] = defaultdict(list)
        self._taken: set[str] = set()

    def add(self, section: str, *values: object) -> None:
        words = (
            f"{value:.6f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)
            for value in values
        )
        self._lines[section].append(" ".join(word.ljust(12) for word in words).rstrip())

    def describe(self, section: str, text: str) -> None:
        """Add the comment that SWMM shows as the description of the next object."""
        self._lines[section].append(";" + "".join(c if c.isalnum() else " " for c in text[:100]).strip())

    def name(self, text: str) -> str:
        """Letters, digits and underscores; unique whatever the case, as SWMM needs."""
        plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")[:40] or "node"
        name, number = stem, 1
        while name.upper() in self._taken:
            number += 1
            name = f"{stem}_v{number}"
        self._taken.add(name.upper())
        return name

    def text(self) -> str:
        return "\n".join(
            "\n".join([f"[{section}]", *([f";;{columns}"] if columns else []), *self._lines[section], ""])
            for section, columns in _COLUMNS.items()
            if self._lines[section]
        )
