"""The scenario and the settings: the few that matter most, and the rest folded away."""

from __future__ import annotations

from functools import partial

from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFilterLineEdit
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QInputDialog, QLabel, QLineEdit, QVBoxLayout, QWidget

from spatialforest_qgis.description import ANY_NAME, SPEEDS, SUPPLY, TRUCK, TRUCKS, Setting, names_in
from spatialforest_qgis.panel.haulage import ask_for_truck
from spatialforest_qgis.panel.session import Session
from spatialforest_qgis.panel.widgets import Page, button, drop_down, label, tip
from spatialforest_qgis.state import Draft
from spatialforest_qgis.values import parsed, shown, spoken, unit_in

_BY_YEAR = "A number may change with the years, as in 2025: 700; 2030: 900."
_ADDED = {"transport.modes": "a mode of transport", "drivers": "a sector's outlook"}  # tables of names, trucks apart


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
        model, draft, topic = self._session.model, self._session.draft, self._session.question
        settings = {each.key: each for each in model.settings_for([*draft.settings, *self._new])}
        self._units: list[tuple[QLabel, str]] = []
        self._folded: dict[QgsCollapsibleGroupBoxBasic, list[tuple[str, list[QWidget]]]] = {}
        self._aside: list[QgsCollapsibleGroupBoxBasic] = []  # beside the question, so that only a search shows them
        form = QWidget()
        layout, front = QVBoxLayout(form), _grid()
        layout.addLayout(front)
        order = {heading: number for number, heading in enumerate(model.headings)}
        in_order = sorted(settings.values(), key=lambda each: order.get(each.heading, -1))
        groups: dict[str, list[Setting]] = {each.group: [] for each in in_order}
        self._add_foremost(front, settings)
        search = QgsFilterLineEdit(
            placeholderText="Find a setting", showSearchIcon=True, accessibleName="Find a setting"
        )
        search.textChanged.connect(self._search)
        layout.addSpacing(6)
        layout.addWidget(search)
        for setting in settings.values():
            groups[setting.group].append(setting)
        for members in filter(None, groups.values()):
            layout.addWidget(box := self._group(members))
            if not any(topic.turns_on(each.key) or each.key in draft.settings for each in members):
                self._aside.append(box)
                box.hide()
        for table, noun in _ADDED.items():
            if any(each.key.startswith(f"{table}.{ANY_NAME}.") for each in model.offered):
                layout.addWidget(button(f"Add {noun}…", "", "", partial(self._ask_name, table, noun)))
        layout.addStretch()
        self.show_form(form)

    def _add_foremost(self, front: QGridLayout, settings: dict[str, Setting]) -> None:
        """Those that stand above the groups are taken out of `settings`."""
        model, draft, topic = self._session.model, self._session.draft, self._session.question
        if draft.kept.get("scenarios"):
            self._add_scenarios(front, draft)
        for key, title in model.foremost.items():
            # Money that a preset leaves at its default is money that it has no use for.
            used = not model.preset or "money" not in settings[key].unit or key in model.presets.get(model.preset, {})
            if used and topic.turns_on(key):
                self._add_row(front, settings.pop(key), title)
        if model.has_trucks:
            self._add_trucks(front, settings.pop(TRUCK))
        if "shifts" in model.roles and (topic.name != SUPPLY or draft.matched):
            self._add_matching(front, draft)

    def _add_scenarios(self, grid: QGridLayout, draft: Draft) -> None:
        scenarios, chooser = draft.kept["scenarios"], drop_down("Scenario")
        about = label(wrap=True, quiet=True)
        chooser.setToolTip(tip("One of the study file's scenarios. What it sets goes over the settings here."))
        chooser.addItem("(as it stands)", "")
        for name in scenarios:
            chooser.addItem(name, name)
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

    def _add_matching(self, grid: QGridLayout, draft: Draft) -> None:
        def choose() -> None:
            draft.matched = box.isChecked()
            self._session.store()

        box = QCheckBox("Match the first year to what was observed", checked=draft.matched)
        hint = (
            "Moves costs and supply curves until the first year gives the figures in the field `observed` of the "
            "mills, timber or forests. The scenario and the what-ifs then start from there."
        )
        box.setToolTip(tip(hint))
        box.toggled.connect(lambda _: choose())
        grid.addWidget(box, grid.rowCount(), 0, 1, 3)

    def _add_trucks(self, grid: QGridLayout, setting: Setting) -> None:
        given, chooser = self._session.settings, drop_down(TRUCK)
        default = shown(self._session.model.defaults.get(TRUCK))
        chooser.setToolTip(tip(setting.meaning, f"`{TRUCK}`"))
        chooser.addItem("none: road freight", "")
        chosen = shown(given.get(TRUCK))
        for name in filter(None, dict.fromkeys([*names_in(TRUCKS, given), chosen])):
            chooser.addItem(name, name)
        chooser.setCurrentIndex(chooser.findData(chosen))
        chooser.activated.connect(
            lambda _: self._set(setting, None if chooser.currentData() == default else chooser.currentData())
        )
        ask = partial(ask_for_truck, self, self._session, self._fill)
        add = button("Add a truck…", "", "Reckon road hauls in hours and loads.", ask)
        row = grid.rowCount()
        for column, widget in enumerate([label("Truck"), chooser, add]):
            grid.addWidget(widget, row, column)

    def _remove_truck(self, name: str) -> None:
        given = self._session.draft.settings
        for key in [key for key in given if names_in(TRUCKS, [key]) == [name]]:
            del given[key]
        if shown(given.get(TRUCK)) == name:
            del given[TRUCK]
        self._session.store()
        self._fill()

    def _group(self, settings: list[Setting]) -> QWidget:
        table, title = settings[0].table, settings[0].group
        given = sum(each.key in self._session.draft.settings for each in settings)
        shortcutless = title.replace("&", "&&")
        box = QgsCollapsibleGroupBoxBasic(shortcutless + f" ({given} set)" * bool(given))
        inner, grid = QWidget(), _grid()
        inner.setLayout(grid)
        QVBoxLayout(box).addWidget(inner)
        self._folded[box] = [
            (
                f"{each.key} {spoken(each.key)} {title} {each.label} {each.meaning}".casefold(),
                self._add_row(grid, each, each.name if table == SPEEDS else each.label or spoken(each.name)),
            )
            for each in settings
        ]
        if table == SPEEDS and self._session.model.has_trucks:
            ask = partial(self._ask_name, table, "a class of road")
            more = button("Add a class…", "", "A class that your network has.", ask)
            grid.addWidget(more, grid.rowCount(), 0, 1, 3)
        for name in {*names_in(TRUCKS, [settings[0].key])} - {*names_in(TRUCKS, self._session.model.defaults)}:
            remove = button("Remove this truck", "", "", partial(self._remove_truck, name))
            grid.addWidget(remove, grid.rowCount(), 0, 1, 3)
        box.setScrollOnExpand(False)
        box.setCollapsed(not any(each.key in self._new for each in settings))
        return box

    def _add_row(self, grid: QGridLayout, setting: Setting, title: str) -> list[QWidget]:
        model = self._session.model
        default = model.defaults.get(setting.key, setting.default)
        editor = self._choices(setting, default) if setting.takes == "choice" else self._box(setting, default)
        editor.setAccessibleName(setting.key)
        unit = label(unit_in(setting.unit, self._session.currency), quiet=True)
        self._units.append((unit, setting.unit))
        source = "the preset's" if setting.key in model.presets.get(model.preset, {}) else setting.origin
        origin = f" ({source})" * bool(source)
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
        chooser.addItems([shown(choice) or "(default)" for choice in choices])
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
            box.setVisible(any(found) and bool(words or box not in self._aside))
            box.setCollapsed(not words)
            for (_, widgets), match in zip(rows, found):
                for widget in widgets:
                    widget.setVisible(match)

    def _ask_name(self, table: str, noun: str) -> None:
        dialog = QInputDialog(self, windowTitle=f"Add {noun}")
        dialog.setLabelText("Its name, as your layers have it")
        dialog.textValueSelected.connect(partial(self._add_name, table))
        dialog.open()

    def _add_name(self, table: str, name: str) -> None:
        if name := (name if table == SPEEDS else name.replace(".", " ")).strip().lower():
            keys = [each.key for each in self._session.model.offered if each.key.startswith(f"{table}.{ANY_NAME}")]
            self._new += [key.replace(ANY_NAME, name) for key in keys]
            self._fill()


def _grid() -> QGridLayout:
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setVerticalSpacing(4)
    for column, stretch in enumerate((4, 4, 3)):
        grid.setColumnStretch(column, stretch)
    return grid
