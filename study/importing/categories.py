"""Columns that take one of a list of choices, and the words that a file has for them."""

from typing import Any

from study.core.errors import InputError
from study.core.names import fold
from study.core.schema import Field, join_words
from study.importing.numerals import means_no_value
from study.importing.table import Reading
from study.importing.vocabulary import CHOICE_SYNONYMS


def choice_for(text: str, column: Field) -> str | None:
    """Return the choice that a word stands for, or None if it is not known."""
    try:
        return column.parse(text) or None
    except ValueError:
        spellings = {word: choice for choice in column.choices for word in CHOICE_SYNONYMS.get(choice, ())}
        return (spellings | {fold(choice): choice for choice in column.choices}).get(fold(text))


def read_choices(columns: dict[str, list[Any]], reading: Reading) -> None:
    """Put choices in place of the file's words. An unknown word stays, for the layer to refuse."""
    layer = reading.layer
    listed = [column for column in layer.columns if column.choices]
    if layer.tidy and any(column.name in columns for column in listed):
        # A word that the user has mapped, or that means a blank, is not one to move to another column.
        for column in (each for each in listed if each.name in columns):
            mapped = _mapped(column, reading)
            columns[column.name] = [
                None if means_no_value(text) else mapped.get(fold(text), text)
                for text in columns[column.name]
            ]
        cells = zip(*columns.values(), strict=True)
        rows = [layer.tidy(dict(zip(columns, row, strict=True))) for row in cells]
        moved = {name for row in rows for name in row}
        columns |= {c.name: [row.get(c.name) for row in rows] for c in listed if c.name in moved}
    for column in (each for each in listed if each.name in columns):
        columns[column.name] = _read_words(columns[column.name], column, reading)


def _read_words(texts: list[str | None], column: Field, reading: Reading) -> list[str | None]:
    mapped, read, guessed = _mapped(column, reading), dict[str | None, str | None](), []
    for text in filter(None, dict.fromkeys(texts)):
        if fold(text) in mapped:
            read[text] = mapped[fold(text)]
        elif choice := choice_for(text, column):
            read[text] = choice
            guessed += [f"'{text}' as {choice}"] * (fold(text) != fold(choice))
        elif not means_no_value(text):
            read[text] = text
            reading.unknown_values.append((column.name, text))
    if guessed:
        reading.notes.append(f"In {column.name}, read {join_words(guessed, most=30)}.")
    return [read.get(text) for text in texts]


def _mapped(column: Field, reading: Reading) -> dict[str, str | None]:
    words = reading.choices.values.get(column.name, {})
    return {fold(word): choice_for(choice, column) for word, choice in words.items()}


def check_mapped_values(reading: Reading) -> None:
    for name, words in reading.choices.values.items():
        if not (column := reading.layer.column(name)).choices:
            raise InputError(f"--value is for a column with a list of choices, and {name} has none.")
        for choice in (choice for choice in words.values() if choice and not choice_for(choice, column)):
            column.parse_setting(choice)  # It raises the error that names the choices.
