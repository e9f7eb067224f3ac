"""The questions that the panel opens on."""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from spatialforest_qgis.description import description
from spatialforest_qgis.panel.widgets import Page, button, label


class StartPage(Page):
    """A button for each question: those of the default model, and then those of the wider ones."""

    def __init__(self, choose: Callable[[str], object]) -> None:
        super().__init__()
        form, topics = QWidget(), description().questions.values()
        layout = QVBoxLayout(form)
        layout.setSpacing(2)
        for title, foremost in (("What do you want to know?", True), ("Wider models", False)):
            layout.addWidget(label(title, bold=True))
            layout.addSpacing(4)
            for topic in (each for each in topics if (each.model == description().default.name) == foremost):
                choice = button(topic.title, "", "", partial(choose, topic.name))
                choice.setMinimumHeight(round(choice.sizeHint().height() * (1.3 if foremost else 1)))
                layout.addWidget(choice)
                layout.addWidget(label(topic.about, wrap=True, quiet=True))
                layout.addSpacing(8)
        layout.addStretch()
        self.show_form(form)
