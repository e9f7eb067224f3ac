"""Work on a thread of its own, so that QGIS never freezes."""

from __future__ import annotations

import traceback
from typing import Any, Callable

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import QObject, QThread, pyqtSignal

from spatialforest_qgis.description import NAME
from spatialforest_qgis.work import CancelledError, PluginError, Watcher

Answer = dict[str, Any]


def refusal(text: str) -> Answer:
    """An answer with one problem, as the engine would give it."""
    return {"problems": [{"text": text}], "warnings": []}


class Job(QThread):
    """When it has finished, `answer` is None if it was cancelled."""

    progressed = pyqtSignal(str, int, int)

    def __init__(self, work: Callable[[Watcher], Answer], parent: QObject) -> None:
        super().__init__(parent)
        self._work = work
        self.answer: Answer | None = None
        self.cancelled = False

    def run(self) -> None:
        """What the thread does."""
        try:
            self.answer = self._work(Watcher(self.progressed.emit, lambda: self.cancelled))
        except CancelledError:
            self.answer = None
        except PluginError as error:
            self.answer = refusal(str(error))
        except OSError as error:
            cure = "Free some space, or save the project in a folder that you can write to."
            said = ": ".join(map(str, filter(None, [error.filename, error.strerror or error])))
            self.answer = refusal(f"{said}. {cure}")
        except Exception as error:  # noqa: BLE001  # PyQt would end QGIS
            QgsMessageLog.logMessage(traceback.format_exc(), NAME, Qgis.MessageLevel.Critical)
            self.answer = refusal(f"The plugin failed: {error!r}. The Log Messages panel has the details.")
