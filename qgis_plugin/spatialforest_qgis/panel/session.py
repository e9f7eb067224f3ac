"""The panel's state, kept in step with the project's."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from spatialforest_qgis.description import NAME, PRESET, Model, Topic, description
from spatialforest_qgis.state import Draft, State
from spatialforest_qgis.work import PluginError

_ENTRY = "state"


class Session(QObject):
    """The tabs change `state` in place, and then call `store`."""

    replaced = pyqtSignal()  # another project, study or question: every form must be filled again
    failed = pyqtSignal(str)
    started = pyqtSignal(object)
    said = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.state, self._unread = State(description().default.name), False
        project = QgsProject.instance()
        self._links = [
            (project.readProject, self.load),
            (project.cleared, self.load),
            (project.writeProject, self._rewrite),
        ]
        for signal, slot in self._links:
            signal.connect(slot)

    @property
    def model(self) -> Model:
        """The chosen model, in its study's format and under its preset."""
        model = description().models[self.state.model].in_format(self.draft.format)
        return model.under(str(self.draft.settings.get(PRESET, "")))

    @property
    def question(self) -> Topic:
        """The chosen question, or else the model's own, with the inputs that it needs of this study."""
        topics = description().questions
        topic = topics.get(self.state.question)
        topic = topic if topic and topic.model == self.state.model else topics[self.state.model]
        return replace(topic, needed=topic.needed or [role.name for role in self.model.roles.values() if role.required])

    @property
    def settings(self) -> dict[str, Any]:
        """The study's settings, over those of its preset and the model."""
        return self.model.defaults | self.draft.settings

    @property
    def draft(self) -> Draft:
        """Its study."""
        return self.state.draft

    @property
    def currency(self) -> str:
        """The study's."""
        return str(self.settings["currency"])

    def ask(self, name: str) -> None:
        """Turn to a question, or with no `name` to the list of them. Those of one model share its study."""
        self.state.question = name
        if name:
            self.state.model = description().questions[name].model
        self.store()
        self.replaced.emit()

    def start(self, prepare: Callable[[], object]) -> None:
        """Run the command that `prepare` gives, unless the panel is busy."""
        self.started.emit(prepare)

    def say(self, text: str) -> None:
        """Write the panel's status line."""
        self.said.emit(text)

    def load(self) -> None:
        """Take the state from the project."""
        project, fault = QgsProject.instance(), ""
        self.state = State(description().default.name)
        try:
            if text := project.readEntry(NAME, _ENTRY)[0]:
                self.state = State.loads(text, project.readPath)
        except PluginError as error:
            fault = str(error)
        self._unread = bool(fault)
        if self.state.model not in description().models:
            self.state.model = description().default.name
        self.replaced.emit()
        if fault:
            self.failed.emit(fault)

    def store(self) -> None:
        """Put the state into the project. One that a later version wrote is left as it is."""
        if not self._unread:
            project = QgsProject.instance()
            project.writeEntry(NAME, _ENTRY, self.state.dumps(project.writePath))

    def _rewrite(self) -> None:
        """The project may be going to a new folder, which its relative paths then start from."""
        if QgsProject.instance().readEntry(NAME, _ENTRY)[0]:
            self.store()

    def shut(self) -> None:
        """Stop following the project."""
        for signal, slot in self._links:
            signal.disconnect(slot)
