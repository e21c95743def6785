"""The sections that a user can pick."""

from collections.abc import Iterable

from study import catalogue
from study.core.errors import InputError
from study.core.schema import join_words
from study.reporting.presenting import plan_title

_CHAIN = ("sewers", "plant", "codigestion", "biosolids")
PLANNERS = tuple(dict.fromkeys((*_CHAIN, *catalogue.PLANNERS)))
"""In the order in which each feeds the next."""
BODY = {
    "summary": "Summary",
    "contents": "Contents",
    "options": "The options",
    "programme": "The master plan",
    **{name: plan_title(name) for name in PLANNERS},
    "totals": "Regional totals",
}
APPENDICES = {
    "results": "Results in detail",
    "analyses": "Further analyses",
    "method": "How it was solved",
    "settings": "Settings and assumptions",
    "inputs": "Inputs",
}
SECTIONS = BODY | APPENDICES
_CHOICES = {"body": tuple(BODY), "appendix": tuple(APPENDICES)} | {name: (name,) for name in SECTIONS}


def parse_sections(given: str | Iterable[str] | None) -> set[str]:
    """From names, listed or with commas between. None is all; `body` and `appendix` stand for theirs."""
    if given is None:
        return set(SECTIONS)
    text = given if isinstance(given, str) else ",".join(given)
    names = text.lower().replace(",", " ").split()
    if (unknown := [f"'{name}'" for name in names if name not in _CHOICES]) or not names:
        fault = f"has no section {join_words(unknown, 'or')}" if unknown else "needs a section"
        raise InputError(f"A report {fault}. Choose among {join_words(_CHOICES, most=20)}.")
    return {section for name in names for section in _CHOICES[name]}
