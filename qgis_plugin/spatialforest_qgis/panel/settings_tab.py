"""The scenario and the settings: the few that matter most, and the rest folded away."""

from __future__ import annotations

from functools import partial
from itertools import groupby

from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFilterLineEdit
from qgis.PyQt.QtWidgets import QGridLayout, QInputDialog, QLabel, QLineEdit, QVBoxLayout, QWidget

from spatialforest_qgis.description import ANY_NAME, Setting
from spatialforest_qgis.panel.session import Session
from spatialforest_qgis.panel.widgets import Page, button, drop_down, label, tip
from spatialforest_qgis.state import Draft
from spatialforest_qgis.values import parsed, shown, unit_in

_BY_YEAR = "A number may change with the years, as in 2025: 700; 2030: 900."


class SettingsTab(Page):
    """A box that is empty shows the default, in grey."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._new: list[str] = []  # keys under names that the user has just added
        session.replaced.connect(self._start_over)

    def _start_over(self) -> None:
        self._new = []
        self._fill()

    def _fill(self) -> None:
        model, draft = self._session.model, self._session.draft
        settings = {each.key: each for each in model.settings_for([*draft.settings, *self._new])}
        self._units: list[tuple[QLabel, str]] = []
        self._folded: dict[QgsCollapsibleGroupBoxBasic, list[tuple[str, list[QWidget]]]] = {}
        form = QWidget()
        layout, front = QVBoxLayout(form), _grid()
        layout.addLayout(front)
        self._add_scenarios(front, draft)
        for key, title in model.foremost.items():
            self._add_row(front, settings.pop(key), title)
        search = QgsFilterLineEdit(
            placeholderText="Find a setting", showSearchIcon=True, accessibleName="Find a setting"
        )
        search.textChanged.connect(self._search)
        layout.addSpacing(6)
        layout.addWidget(search)
        tables = list(dict.fromkeys(_table(each) for each in settings.values()))
        for table, group in groupby(sorted(settings.values(), key=lambda each: tables.index(_table(each))), _table):
            layout.addWidget(self._group(table, list(group)))
        for table in dict.fromkeys(
            each.key.partition(f".{ANY_NAME}.")[0] for each in model.settings if ANY_NAME in each.key
        ):
            layout.addWidget(
                button(f"Add to {table.replace('.', ' ').replace('_', ' ')}…", "", "", partial(self._ask_name, table))
            )
        layout.addStretch()
        self.show_form(form)

    def _add_scenarios(self, grid: QGridLayout, draft: Draft) -> None:
        scenarios, chooser = draft.kept.get("scenarios", {}), drop_down("Scenario")
        about = label(wrap=True, quiet=True)
        chooser.setToolTip(tip("One of the study file's scenarios. What it sets goes over the settings here."))
        chooser.addItem("(as it stands)", "")
        for name in scenarios:
            chooser.addItem(name, name)
        chooser.setEnabled(bool(scenarios))
        chooser.setCurrentIndex(max(chooser.findData(draft.scenario), 0))

        def describe() -> None:
            about.setText(scenarios.get(draft.scenario, {}).get("description", ""))
            about.setVisible(bool(about.text()))

        def choose() -> None:
            draft.scenario = chooser.currentData()
            self._session.store()
            describe()

        chooser.activated.connect(lambda _: choose())
        grid.addWidget(label("Scenario"), 0, 0)
        grid.addWidget(chooser, 0, 1)
        grid.addWidget(about, 1, 1, 1, 2)
        describe()

    def _group(self, table: str, settings: list[Setting]) -> QWidget:
        given = sum(each.key in self._session.draft.settings for each in settings)
        box, inner, grid = (
            QgsCollapsibleGroupBoxBasic(_spoken(table or "study") + f" ({given} set)" * bool(given)),
            QWidget(),
            _grid(),
        )
        inner.setLayout(grid)
        QVBoxLayout(box).addWidget(inner)
        self._folded[box] = [
            (
                f"{each.key} {_spoken(each.key)} {each.meaning}".casefold(),
                self._add_row(grid, each, _spoken(each.key.rpartition(".")[2])),
            )
            for each in settings
        ]
        box.setScrollOnExpand(False)
        box.setCollapsed(not any(each.key in self._new for each in settings))
        return box

    def _add_row(self, grid: QGridLayout, setting: Setting, title: str) -> list[QWidget]:
        default = self._session.model.defaults.get(setting.key)
        editor = self._choices(setting, default) if setting.takes == "choice" else self._box(setting, default)
        editor.setAccessibleName(setting.key)
        unit = label(unit_in(setting.unit, self._session.currency), quiet=True)
        self._units.append((unit, setting.unit))
        origin = f" ({setting.origin})" * bool(setting.origin)
        hint = tip(
            setting.meaning,
            f"The default is {shown(default)}{origin}." * bool(shown(default)),
            _BY_YEAR * isinstance(default, float),
            f"`{setting.key}`",
        )
        row, widgets = grid.rowCount(), [label(title, wrap=True), editor, unit]
        for column, widget in enumerate(widgets):
            widget.setToolTip(hint)
            grid.addWidget(widget, row, column)
        return widgets

    def _choices(self, setting: Setting, default: object) -> QWidget:
        chooser, given = drop_down(setting.key), self._session.draft.settings.get(setting.key, default)
        choices = [*setting.choices, *[given] * (given not in setting.choices)]
        chooser.addItems(list(map(shown, choices)))
        chooser.setCurrentIndex(choices.index(given))
        chooser.activated.connect(
            lambda index: self._set(setting, None if choices[index] == default else choices[index])
        )
        return chooser

    def _box(self, setting: Setting, default: object) -> QWidget:
        box = QLineEdit(shown(self._session.draft.settings.get(setting.key)), placeholderText=shown(default))
        box.setCursorPosition(0)
        read = str if setting.takes == "text" else parsed
        box.textEdited.connect(lambda text: self._set(setting, read(text) if text.strip() else None))
        return box

    def _set(self, setting: Setting, value: object) -> None:
        if value is None:
            self._session.draft.settings.pop(setting.key, None)
        else:
            self._session.draft.settings[setting.key] = value
        self._session.store()
        for widget, unit in self._units:
            widget.setText(unit_in(unit, self._session.currency))

    def _search(self, text: str) -> None:
        words = text.casefold().split()
        for box, rows in self._folded.items():
            found = [all(word in about for word in words) for about, _ in rows]
            box.setVisible(any(found))
            box.setCollapsed(not words)
            for (_, widgets), match in zip(rows, found):
                for widget in widgets:
                    widget.setVisible(match)

    def _ask_name(self, table: str) -> None:
        dialog = QInputDialog(self, windowTitle=_spoken(table))
        dialog.setLabelText("Its name, as your layers have it")
        dialog.textValueSelected.connect(partial(self._add_name, table))
        dialog.open()

    def _add_name(self, table: str, name: str) -> None:
        if name := name.replace(".", " ").strip().lower():
            keys = [each.key for each in self._session.model.settings if each.key.startswith(f"{table}.{ANY_NAME}.")]
            self._new += [key.replace(ANY_NAME, name) for key in keys]
            self._fill()


def _grid() -> QGridLayout:
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setVerticalSpacing(4)
    for column, stretch in enumerate((4, 4, 3)):
        grid.setColumnStretch(column, stretch)
    return grid


def _table(setting: Setting) -> str:
    return setting.key.rpartition(".")[0]


def _spoken(key: str) -> str:
    return key.replace("_", " ").replace(".", ": ").capitalize()
