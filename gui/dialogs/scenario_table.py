"""The dialog in which a scenario's own rows are typed, such as a hand-made plan."""

from PySide6.QtWidgets import QApplication, QTableWidget, QTableWidgetItem

from gui.dialogs.scenario_changes import ChangeDialog
from gui.tables.model import as_typed
from gui.widgets import STRETCH, button, label, named, row
from study import catalogue
from study.core.errors import InputError
from study.core.scenarios import Change, Replacement, typed_rows
from study.core.schema import Layer, Rows
from study.importing.choices import ImportChoices, Pasted


class TableDialog(ChangeDialog):
    title = "Type a table"

    def build(self) -> None:
        self._layer = self.layer_chooser(
            self._list, lambda layer: layer.shape in (None, "point") or layer.shape_is_optional
        )
        self._table, self._hint = named("Rows", QTableWidget()), label(role="muted")
        self._table.horizontalHeader().setStretchLastSection(True)
        self._table.cellChanged.connect(self._keep_a_blank_row)
        self._from_plan = button("Copy from the plan on show", lambda: self._fill(self._plan_rows()))
        self.body.addWidget(self._hint)
        self.body.addWidget(self._table)
        self.body.addLayout(
            row(
                self._from_plan, button("Paste", self._paste), STRETCH, button("Delete the row", self._delete)
            )
        )
        self.resize(640, 520)
        if not self.old:
            # A layer that a plan can fill is the one that people come here to type.
            layers = [catalogue.layer(self._layer.itemData(at)) for at in range(self._layer.count())]
            plans = [at for at, layer in enumerate(layers) if self._is_plan(layer)]
            self._layer.setCurrentIndex(max(plans, default=0))
        self._list()

    @property
    def _chosen(self) -> Layer:
        return catalogue.layer(self._layer.currentData())

    def change(self) -> Change | None:
        self._table.setCurrentCell(-1, -1)  # Commits the cell that is being typed.
        layer = self._chosen
        typed = [
            {column.name: self._text(down, across) for across, column in enumerate(layer.columns)}
            for down in range(self._table.rowCount())
        ]
        given = [each for each in typed if any(each.values())]
        return Replacement(layer=layer.name, rows=typed_rows(layer, given, layer.title))

    def _is_plan(self, layer: Layer) -> bool:
        planner = self.session.planner
        return layer in planner.all_layers and any(_covers(result, layer) for result in planner.results)

    def _plan_rows(self) -> Rows:
        return next((each.rows for each in self.session.view.sheets if _covers(each.layer, self._chosen)), ())

    def _text(self, down: int, across: int) -> str:
        item = self._table.item(down, across)
        return item.text().strip() if item else ""

    def _list(self) -> None:
        layer = self._chosen
        self._hint.setText(f"These rows stand in for the whole layer. {layer.meaning}")
        self._from_plan.setVisible(bool(self._plan_rows()))
        self._fill(self.old["rows"] if self.old.get("layer") == layer.name else self.rows(layer))

    def _fill(self, rows: Rows) -> None:
        table, columns = self._table, self._chosen.columns
        table.blockSignals(True)
        table.clear()
        table.setColumnCount(len(columns))
        table.setRowCount(len(rows) + 1)
        table.setHorizontalHeaderLabels([column.heading(self.session.currency) for column in columns])
        for down, values in enumerate(rows):
            for across, column in enumerate(columns):
                table.setItem(down, across, QTableWidgetItem(as_typed(values.get(column.name))))
        table.blockSignals(False)

    def _paste(self) -> None:
        from study.importing.preview import preview

        try:
            self._fill(
                preview(
                    Pasted(QApplication.clipboard().text()), self._chosen, ImportChoices(), None
                ).accepted()
            )
        except InputError as error:
            self.complain(error)

    def _keep_a_blank_row(self, down: int) -> None:
        if down == self._table.rowCount() - 1:
            self._table.insertRow(down + 1)

    def _delete(self) -> None:
        if self._table.currentRow() < self._table.rowCount() - 1:
            self._table.removeRow(self._table.currentRow())


def _covers(result: Layer, layer: Layer) -> bool:
    return {each.name for each in layer.columns} <= {each.name for each in result.columns}
