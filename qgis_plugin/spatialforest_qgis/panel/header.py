"""The top of the panel: the question, the examples, and study files."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QMenu, QMessageBox, QToolButton, QWidget

from spatialforest_qgis.description import NAME, description
from spatialforest_qgis.panel import commands
from spatialforest_qgis.panel.session import Session
from spatialforest_qgis.panel.widgets import button, drop_down, tip


class Header(QWidget):
    """It stays in view above the page of questions too."""

    def __init__(self, session: Session, reinstall: Callable[[], object]) -> None:
        super().__init__()
        self._session, self._question = session, drop_down("Question")
        self._question.addItem("All questions", "")
        for topic in description().questions.values():
            self._question.addItem(topic.title, topic.name)
            self._question.setItemData(self._question.count() - 1, tip(topic.about), Qt.ItemDataRole.ToolTipRole)
        self._question.view().setMinimumWidth(self._question.view().sizeHintForColumn(0) + 30)
        self._question.activated.connect(lambda _: session.ask(self._question.currentData()))
        session.replaced.connect(self._show_question)

        more = button("More", "/mActionOptions.svg", f"{NAME} {description().version}", lambda: None, flat=True)
        more.setMenu(QMenu(more))
        more.menu().addAction("Install the engine again…", reinstall)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        opening, saving = (partial(self._ask_file, saving=saving) for saving in (False, True))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        for widget in (
            self._question,
            self._examples(),
            button("Open", "/mActionFileOpen.svg", "Open a study.toml.", opening, flat=True),
            button("Save", "/mActionFileSaveAs.svg", "Save as a study.toml, for scripts.", saving, flat=True),
            more,
        ):
            layout.addWidget(widget)

    def _show_question(self) -> None:
        chosen = self._session.question
        self._question.setCurrentIndex(self._question.findData(chosen.name) if self._session.state.question else 0)
        self._question.setToolTip(tip(chosen.about) if self._session.state.question else "")

    def _examples(self) -> QWidget:
        def load(name: str) -> None:
            self._replace(partial(commands.open_example, self._session, name))

        examples = description().examples
        first = next(iter(examples))
        hint = f"Load the example {examples[first]}. The arrow has the others."
        example = button("Example", "", hint, partial(load, first), flat=True)
        example.setAccessibleName("Load example")
        example.setAutoRaise(False)
        example.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        example.setMenu(QMenu(example))
        for name, title in examples.items():
            example.menu().addAction(title, partial(load, name))
        return example

    def _ask_file(self, *, saving: bool) -> None:
        session = self._session
        folder = session.draft.folder or QgsProject.instance().homePath()
        dialog = QFileDialog(self.parent(), "Save the study" if saving else "Open a study", folder, "Studies (*.toml)")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave if saving else QFileDialog.AcceptMode.AcceptOpen)
        dialog.setFileMode(QFileDialog.FileMode.AnyFile if saving else QFileDialog.FileMode.ExistingFile)
        dialog.setDefaultSuffix("toml")
        dialog.selectFile("study.toml")
        start, command = (session.start, commands.save_study) if saving else (self._replace, commands.open_study)
        dialog.fileSelected.connect(lambda path: start(partial(command, session, Path(path))))
        dialog.open()

    def _replace(self, prepare: Callable[[], commands.Command]) -> None:
        """Start what puts another study into the panel, once the user has agreed to lose this one."""
        if not any(self._session.draft.picks.values()):
            self._session.start(prepare)
            return
        text = "This replaces the panel's choice of layers, its settings and its what-ifs. The layers themselves stay."
        buttons = QMessageBox.StandardButton.Ok | QMessageBox.StandardButton.Cancel
        question = QMessageBox(QMessageBox.Icon.Question, "Replace the study?", text, buttons, self.parent())
        question.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        question.button(QMessageBox.StandardButton.Ok).clicked.connect(lambda: self._session.start(prepare))
        question.open()
