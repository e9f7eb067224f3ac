"""The engine's side of the QGIS plugin: a request in JSON, and an answer in JSON.

The plugin carries the engine that it was built with, so this exchange is private and may change freely.
"""

import json
from collections.abc import Callable
from typing import Any

from spatialforest.errors import InfeasibleError, StudyError
from spatialforest.plugin_bridge import opening, running, saving
from spatialforest.plugin_bridge.messages import for_panel

_VERBS: dict[str, Callable[..., dict[str, Any]]] = {
    "open": opening.open_study,
    "example": opening.open_example,
    "save": saving.save_study,
    "check": running.check,
    "run": running.run,
    "run_file": running.run_file,
    "routes": running.routes,
    "compare": running.compare,
}


def answer(request: str) -> str:
    """One line: `{"answer": …}`, with `problems` if it could not be done, and always with `warnings`."""
    arguments = json.loads(request)
    verb = arguments.pop("verb")
    try:
        found = _VERBS[verb](**arguments)
    except StudyError as error:
        found = {"problems": error.problems}
    except InfeasibleError as error:
        found = {"problems": [str(error)]}
    # Where the user has no form for the sources' options, a cure stays in the study file's words.
    reworded = verb in {"check", "run"}
    messages = {
        kind: [for_panel(each, reworded=reworded) for each in found.get(kind, [])] for kind in ("problems", "warnings")
    }
    return json.dumps({"answer": found | messages}, default=str)
