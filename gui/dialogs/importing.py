"""The import dialog: what a file would give, and the questions that it leaves open."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QLineEdit,
    QPlainTextEdit,
    QTableView,
    QWidget,
)

from gui.application import font
from gui.dialogs.form import Dialog
from gui.drawing import CENTRE, MUTED, draw_text
from gui.map.picture import Picture
from gui.map.viewport import Viewport
from gui.session import Session
from gui.tables.model import SheetModel
from gui.widgets import (
    Part,
    Scroller,
    button,
    column,
    fill_combo,
    label,
    named,
    narrow_combo,
    resize_within_screen,
    row,
)
from study import catalogue
from study.core.errors import InputError
from study.core.findings import counted
from study.core.schema import Layer, Rows, nearest_names
from study.core.units import convertible_units
from study.core.views import Sheet
from study.importing.choices import ImportChoices, Pasted, Question
from study.importing.preview import Preview, preview_in_study
from study.reporting.scene import preview_scene
from study.reporting.wording import in_labels

_OWN, _LEFT_OUT = "*", ""
_MODES = {
    "replace": "Replace its rows",
    "append": "Add to its rows",
    "update": "Update its rows",
}
_MOST_WORDS_TO_MAP = 40


class ImportDialog(Dialog):
    """Once accepted, `layer` and `rows` say what to store."""

    def __init__(self, parent: QWidget, session: Session, source: Path | Pasted, layer: str | Layer) -> None:
        name = source.name if isinstance(source, Path) else "pasted cells"
        super().__init__(parent, f"Import {name}", "Import")
        self._session, self._source = session, source
        self.layer = catalogue.layer(layer) if isinstance(layer, str) else layer
        self.rows: Rows = ()
        self._choices = ImportChoices()
        self._worker = ThreadPoolExecutor(1, "outfall-import")
        self._reading: Future[Preview] | None = None
        self._poll = QTimer(self, interval=30)
        self._poll.timeout.connect(self._show_if_read)
        self._target = narrow_combo("Layer")
        reference = catalogue.reference_layer(Path(name).stem)
        layers = [(each.name, each.title) for each in session.planner.all_layers]
        if self.layer.columns and self.layer not in session.planner.all_layers:
            layers.insert(0, (self.layer.name, self.layer.title))
        layers.append((reference.name, "A reference layer, only to be drawn"))
        fill_combo(self._target, layers, self.layer.name)
        self._target.setEnabled(isinstance(layer, str))
        self._target.activated.connect(self._retarget)
        self._mode = narrow_combo("Mode")
        self._mode.activated.connect(lambda: self._choose(mode=self._mode.currentData()))
        self._side, self._model, self._table, self._map = Scroller(), SheetModel(), QTableView(), _SmallMap()
        self._side.setFixedWidth(440)
        self._table.setModel(self._model)
        self._table.verticalHeader().hide()
        self._table.verticalHeader().setDefaultSectionSize(23)
        self._table.horizontalHeader().setResizeContentsPrecision(20)
        self._remarks = named("Remarks", QPlainTextEdit(readOnly=True))
        self._remarks.setMaximumHeight(110)
        self._verdict, self._skip = label(), named("Skip", QCheckBox("Leave out the rejected rows"))
        self._skip.clicked.connect(lambda checked: self._choose(skip_rejected=checked))
        left = column(row(label("Import into", wrap=False), self._target, self._mode), self._side)
        right = column(self._table, self._map, self._remarks)
        self.setLayout(
            column(row(left, right, spacing=12), row(self._verdict, self._skip, self.buttons), margin=12)
        )
        resize_within_screen(self, 1080, 680)
        self.finished.connect(lambda: self._worker.shutdown(wait=False, cancel_futures=True))
        self._choose()

    @property
    def is_reading(self) -> bool:
        return self._reading is not None

    @property
    def choices(self) -> ImportChoices:
        return self._choices

    def _retarget(self) -> None:
        self.layer = catalogue.layer(self._target.currentData())
        self._choose(columns={}, units={}, values={}, daily_means=False, mode=None)

    def _choose(self, **answers: Any) -> None:
        self._choices = replace(self._choices, **answers)
        state = self._session.study.state
        self._reading = self._worker.submit(preview_in_study, state, self._source, self.layer, self._choices)
        modes = [(mode, text) for mode, text in _MODES.items() if self.layer.key or mode != "update"]
        fill_combo(self._mode, modes, self._choices.mode or "replace")
        self._mode.setVisible(bool(state.rows(self.layer.name)))
        self.confirm.setEnabled(False)
        self._verdict.setText("Reading…")
        self._poll.start()

    def _show_if_read(self) -> None:
        if self._reading is None or not self._reading.done():
            return
        reading, self._reading = self._reading, None
        self._poll.stop()
        try:
            self._show(reading.result())
        except InputError as error:
            self._verdict.setText("This cannot be imported.")
            self._side.fill(label(str(error), "error"), button("Start again", self._start_again))

    def _start_again(self) -> None:
        self._choices = ImportChoices()
        self._choose()

    def _show(self, found: Preview) -> None:
        self._model.load(Sheet(self.layer, found.rows), self._session.currency, None, digits=7)
        self._table.resizeColumnsToContents()
        self._map.show_rows(self._session, self.layer, found.rows)
        notes = [note for note in found.notes if note not in found.cautions]
        self._remarks.setPlainText(
            "\n".join([*(f"Rejected {in_labels(line)}" for line in found.rejected), *notes])
        )
        self._remarks.setVisible(bool(found.rejected or notes))
        self._skip.setVisible(bool(found.rejected and found.rows and not found.unsafe_to_skip))
        self._skip.setChecked(self._choices.skip_rejected)
        first_of_each_kind = {question.choice: question for question in reversed(found.questions)}
        parts = [part for question in reversed(first_of_each_kind.values()) for part in self._ask(question)]
        if found.missing:
            parts.append(
                label(f"No column was found for {', '.join(found.missing)}. Choose one below.", "error")
            )
        parts += [label(text, "error") for text in (found.unsafe_to_skip, found.advice) if text]
        if found.cautions and not found.questions:
            parts.append(label("\n\n".join(found.cautions), "warning"))
        if found.offers_daily_means:
            means = named("Daily means", QCheckBox("Take flow-weighted daily means"))
            means.setChecked(self._choices.daily_means)
            means.clicked.connect(lambda checked: self._choose(daily_means=checked))
            parts.append(means)
        if found.has_skipped_rows or self._choices.summary_rows == "keep":
            keep = named("Keep totals", QCheckBox("Import totals and notes too"))
            keep.setChecked(self._choices.summary_rows == "keep")
            keep.clicked.connect(lambda checked: self._choose(summary_rows="keep" if checked else None))
            parts.append(keep)
        if len(found.sheets) > 1:
            sheets = self._combo("Sheet", [(name, name) for name in found.sheets], self._choices.sheet)
            sheets.activated.connect(lambda: self._choose(sheet=sheets.currentData(), columns={}, units={}))
            parts.append(row(label("Sheet", wrap=False), sheets))
        self._side.fill(*parts, *self._word_grid(found), self._column_grid(found))
        try:
            self.rows = found.accepted()
        except InputError:
            waiting = (
                "Answer the question first." if found.questions else f"{len(found.rejected):,} rejected."
            )
            self._verdict.setText(f"{counted(len(found.rows), 'row')} can be read. {waiting}")
            return
        old = len(self._session.study.state.rows(self.layer.name))
        verb = {"replace": "replace", "append": "add to", "update": "update among"}[found.mode]
        effect = f", to {verb} the {old:,} in the layer" if old else ""
        self._verdict.setText(f"{counted(len(found.rows), 'row')} ready{effect}.")
        self.confirm.setEnabled(True)

    def _ask(self, question: Question) -> list[Part]:
        asked = label(question.text[:1].upper() + question.text[1:], "warning")
        if question.options:
            answers = [
                button(text, partial(self._choose, **{question.choice: value}))
                for value, text in question.options
            ]
            return [asked, *answers]
        typed = named("Answer", QLineEdit(placeholderText="such as EPSG:25831" * (question.choice == "crs")))
        use = button("Use", lambda: self._choose(**{question.choice: typed.text().strip() or None}))
        typed.returnPressed.connect(use.click)
        return [asked, row(typed, use)]

    def _combo(self, name: str, entries: list[tuple[Any, str]], chosen: object) -> QComboBox:
        combo = narrow_combo(name)
        fill_combo(combo, entries, chosen)
        return combo

    def _word_grid(self, found: Preview) -> list[Part]:
        """Let the user say what each unknown word stands for, and change an answer."""
        mapped = [(name, word) for name, words in self._choices.values.items() for word in words]
        if not (words := sorted({*mapped, *found.unknown_values[:_MOST_WORDS_TO_MAP]})):
            return []
        grid = QGridLayout()
        for across, (title, stretch) in enumerate((("Unknown word", 4), ("Stands for", 7))):
            grid.addWidget(label(title, "heading"), 0, across)
            grid.setColumnStretch(across, stretch)
        for down, (name, word) in enumerate(words, 1):
            field = self.layer.column(name)
            likeliest_first = nearest_names(word, field.choices, len(field.choices))
            entries = [
                (_OWN, f"{field.label}: choose…"),
                *((each, each) for each in likeliest_first),
                (_LEFT_OUT, "leave blank"),
            ]
            combo = self._combo(f"Word {word}", entries, self._choices.values.get(name, {}).get(word, _OWN))
            combo.activated.connect(
                lambda _, name=name, word=word, combo=combo: self._map_word(name, word, combo.currentData())
            )
            grid.addWidget(label(word[:60]), down, 0)
            grid.addWidget(combo, down, 1)
        return [grid]

    def _map_word(self, name: str, word: str, choice: str) -> None:
        words = {**self._choices.values.get(name, {}), word: choice}
        self._choose(values={**self._choices.values, name: {w: c for w, c in words.items() if c != _OWN}})

    def _column_grid(self, found: Preview) -> QGridLayout:
        grid, fields = QGridLayout(), {field.name: field for field in self.layer.columns}
        for across, (title, stretch) in enumerate(
            (("In the file", 4), ("Read as", 4), ("Unit in the file", 3))
        ):
            grid.addWidget(label(title, "heading"), 0, across)
            grid.setColumnStretch(across, stretch)
        targets = [
            (_OWN, "keep as a note"),
            (_LEFT_OUT, "leave out"),
            *((name, each.label) for name, each in fields.items()),
        ]
        for down, (header, name) in enumerate(found.mapping.items(), 1):
            if name and name not in fields:
                grid.addWidget(label(name, "muted"), down, 1)
            else:
                target = self._combo(
                    f"Column {header}", targets, name or self._choices.columns.get(header, _OWN)
                )
                target.activated.connect(
                    lambda _, header=header, combo=target: self._map_column(header, combo.currentData())
                )
                grid.addWidget(target, down, 1)
            grid.addWidget(label(header[:60]), down, 0)
            if name in fields and len(units := convertible_units(fields[name].unit)) > 1:
                stated = self._choices.units.get(name) or found.units.get(name) or fields[name].unit
                entries = [
                    (each, each.replace("¤", self._session.currency))
                    for each in dict.fromkeys((stated, *units))
                ]
                unit = self._combo(f"Unit {name}", entries, stated)
                unit.activated.connect(
                    lambda _, name=name, combo=unit: self._choose(
                        units={**self._choices.units, name: combo.currentData()}
                    )
                )
                grid.addWidget(unit, down, 2)
        return grid

    def _map_column(self, header: str, target: str) -> None:
        others = {
            key: name
            for key, name in self._choices.columns.items()
            if key != header and (name != target or not name)
        }
        self._choose(columns=others if target == _OWN else {**others, header: target})


class _SmallMap(QWidget):
    """The rows' positions, over the study's basemap."""

    def __init__(self) -> None:
        super().__init__()
        self._picture: Picture | None = None
        self.setMinimumHeight(220)

    def show_rows(self, session: Session, layer: Layer, rows: Rows) -> None:
        self._picture = Picture(*preview_scene(session.study.state, layer, rows))
        self.setVisible(layer.shape is not None)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self._picture and self._picture.features.all and (box := self._picture.box):
                self._picture.paint(
                    painter, Viewport(width=self.width(), height=self.height()).fitted(box, 0.15), ()
                )
            else:
                painter.fillRect(self.rect(), Qt.GlobalColor.white)
                draw_text(painter, QRectF(self.rect()), "No positions to show.", font(13), MUTED, CENTRE)
