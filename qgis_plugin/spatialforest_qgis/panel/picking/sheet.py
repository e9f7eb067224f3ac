"""The sheet on which the guesses at a project's layers are shown and corrected."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout, QWidget

from spatialforest_qgis.description import PRESET, SUPPLY, description
from spatialforest_qgis.panel.picking.remarks import complain, complaint, question, spoken
from spatialforest_qgis.panel.picking.sheet_row import SheetRow, Terms
from spatialforest_qgis.panel.session import Session
from spatialforest_qgis.panel.widgets import Page, drop_down, label, tip
from spatialforest_qgis.work import PluginError

Guessed = list[tuple[QgsMapLayer, dict[str, Any]]]  # each layer, with the engine's answer for it


def preset_chooser(name: str, chosen: str, without: str) -> QComboBox:
    """The presets that ship, and one of the user's own if that is `chosen`."""
    titles, chooser = description().presets, drop_down(name)
    chooser.setToolTip(tip("A region's products, recipes, prices, trucks and costs. Your own figures go over them."))
    for each, title in ({"": without} | titles | {chosen: titles.get(chosen, chosen or without)}).items():
        chooser.addItem(title, each)
    chooser.setCurrentIndex(chooser.findData(chosen))
    return chooser


class Sheet(QDialog):
    """Nothing reaches the study before OK. That adds to the layers that it has, and changes none of those."""

    def __init__(
        self, parent: QWidget, session: Session, guessed: Guessed, left_out: list[str], need_forests: list[str]
    ) -> None:
        super().__init__(parent, windowTitle="This project's layers")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session, self._need_forests, project = session, need_forests, QgsProject.instance()
        self._kept = {
            role: own
            for role, picks in session.draft.picks.items()
            if (own := [pick for pick in picks if project.mapLayer(pick.layer_id) is not None])
        }
        classes = {layer.source(): answer.get("classes", []) for layer, answer in guessed}
        self._terms = Terms(session.model, session.settings, classes)
        self._rows = [SheetRow(layer, answer, self._terms) for layer, answer in guessed]
        self._preset = preset_chooser("Prices and costs", session.model.preset, "My own, with no preset")
        self._preset.activated.connect(lambda _: self._suggest())
        self._advice, self._fault, page = QVBoxLayout(), complaint(), Page()
        self._suggest()
        page.show_form(self._form(left_out))

        economy, layout = QHBoxLayout(), QVBoxLayout(self)
        economy.addWidget(label("Prices and costs", bold=True))
        economy.addWidget(self._preset)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.button(QDialogButtonBox.StandardButton.Ok).setText("Use these layers")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout.addWidget(label("These are guesses. Correct what is wrong, and answer what is marked.", wrap=True))
        layout.addWidget(page, 1)
        layout.addLayout(economy)
        layout.addLayout(self._advice)
        layout.addWidget(self._fault)
        layout.addWidget(buttons)
        width, line = self.fontMetrics().averageCharWidth() * 100, self.fontMetrics().height()
        height = max(page.widget().heightForWidth(width), page.widget().minimumSizeHint().height()) + 11 * line
        self.resize(width, min(height, int(0.9 * parent.window().height())))
        project.layersWillBeRemoved.connect(self.reject)

    def _form(self, left_out: list[str]) -> QWidget:
        form, order = QWidget(), [*self._terms.model.roles, ""]
        layout = QVBoxLayout(form)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for row in sorted(self._rows, key=lambda row: order.index(row.role)):
            row.changed.connect(self._advise)
            layout.addWidget(row)
        if left_out:
            layout.addWidget(label("\n".join(["Left out:", *left_out]), wrap=True, quiet=True))
        layout.addStretch()
        return form

    def _needed(self) -> list[str]:
        model, topic = self._terms.model, self._session.question
        if topic.name == SUPPLY:
            return topic.needed
        by_preset = model.preset in self._need_forests and "timber" not in self._given()
        return [role.name for role in model.roles.values() if role.required or (by_preset and role.name == "forests")]

    def _given(self) -> set[str]:
        return {*self._kept, *(row.role for row in self._rows)}

    def _suggest(self) -> None:
        draft, terms, topic = self._session.draft, self._terms, self._session.question
        terms.model = description().models[topic.model].in_format(draft.format).under(self._preset.currentData())
        terms.settings = terms.model.defaults | draft.settings
        for row in self._rows:
            role, remark, doubted = self._suggestion(row)
            row.suggest(role, remark, doubted=doubted)
        self._advise()

    def _suggestion(self, row: SheetRow) -> tuple[str, str, bool]:
        """The engine's guess as it bears on this study and this question: a role, a remark, and any doubt."""
        roles, guess = self._terms.model.roles, row.guessed[self._terms.kind]
        role, remark, doubted, bare = guess["role"], guess["remark"], guess["in_doubt"], guess["bare"]
        by_preset = [] if self._forests(self._terms.kind) else self._forests("preset")
        if by_preset and role == "forests" and row not in by_preset:
            return "", remark, doubted
        if row in by_preset:
            role, doubted, bare = "forests", True, False
            remark = "It holds an inventory, which only a preset turns into timber. Choose one under Prices and costs."
        title = roles[role].title.lower() if role else ""
        if role in self._kept and roles[role].geometry != "line":
            return "", f"It could be the {title}, but the study has those already.", True
        aside = role == "markets" or (role == "mills" and guess["ways"][role]["missing"])
        if aside and self._session.question.name == SUPPLY:
            return "", f"It seems to be the {title}, which this question does without.", False
        return "" if bare and role not in {*self._needed(), row.role} else role, remark, doubted

    def _forests(self, kind: str) -> list[SheetRow]:
        """The layers that are taken for the forests and have their figures, in that kind of study."""
        return [row for row in self._rows if row.guessed[kind]["role"] == "forests" and not row.guessed[kind]["bare"]]

    def _advise(self) -> None:
        while (item := self._advice.takeAt(0)) is not None:
            item.widget().hide()
            item.widget().deleteLater()
        model = self._terms.model
        lacking = [name for name in self._needed() if name not in self._given()]
        said = [] if model.preset else [self._without_preset()]
        for name in lacking:
            who = "This preset" if name == "forests" and self._session.question.name != SUPPLY else "The study"
            said.append(f"{who} needs {model.roles[name].title.lower()}, and no layer is taken for those.")
        for text in said:
            self._advice.addWidget(question(text))
        if model.preset:
            money = self._terms.settings["currency"]
            about = f"The preset gives each figure that your layers lack, in {money}. Many of those are assumed."
            self._advice.addWidget(label(about, wrap=True, quiet=True))

    def _without_preset(self) -> str:
        spared = [
            spoken(name)
            for row in self._rows
            if row.role
            for name in row.guessed["own"]["ways"][row.role]["missing"]
            if name not in {*row.guessed["preset"]["ways"][row.role]["missing"]}
            and "inventory" not in row.guessed["preset"]["ways"][row.role]["missing"]
        ]
        also = f", and the {' and '.join(dict.fromkeys(spared))} too" * bool(spared)
        return (
            "Any cost that you do not give is Siberia's, in US dollars of the 1990s. "
            f"A preset gives a region's own costs{also}."
        )

    def accept(self) -> None:
        """Give the study the layers, unless something that was typed is faulty or a mode is still in doubt."""
        try:
            for row in self._rows:
                row.apply()
        except PluginError as error:
            complain(self._fault, f"{row.layer.name()}: {error}")
            return
        if names := [row.layer.name() for row in self._rows if row.undecided]:
            complain(self._fault, f"Choose the mode of {' and '.join(names)}, or take it as not used.")
            return
        draft = self._session.draft
        for role in self._terms.model.roles:  # in this order, since the first layer gives the result its CRS
            if picks := [row.pick for row in self._rows if row.role == role]:
                draft.picks[role] = [*self._kept.get(role, []), *picks]
        draft.settings.pop(PRESET, None)
        draft.settings.update({PRESET: self._terms.model.preset} if self._terms.model.preset else {})
        super().accept()
