"""The engine's side of the QGIS plugin: a request in JSON, and an answer in JSON.

The plugin carries the engine that it was built with, so this exchange is private and may change freely. It may
import `study` and every folder below that.
"""

import json
from collections.abc import Callable
from typing import Any

from spatialforest.core import InfeasibleError, StudyError
from spatialforest.plugin_bridge import guessing, handing_in, jobs, site_supply, study_export, study_import
from spatialforest.plugin_bridge.messages import for_panel
from spatialforest.plugin_bridge.serving import serve

__all__ = ["answer", "serve"]

_VERBS: dict[str, Callable[..., dict[str, Any]]] = {
    "open": study_import.open_study,
    "example": study_import.open_example,
    "save": study_export.save_study,
    "check": jobs.check,
    "run": jobs.run,
    "run_file": jobs.run_file,
    "routes": jobs.routes,
    "compare": jobs.compare,
    "page": handing_in.page,
    "workbook": handing_in.workbook,
    "layout": handing_in.layout,
    "guess_layers": guessing.guess_layers,
    "guess_mode": guessing.mode_of,
    "wood_kinds": site_supply.kinds,
    "supply": site_supply.supply,
    "supply_file": site_supply.supply_file,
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
    reworded = verb in {"check", "run", "wood_kinds", "supply"}
    messages = {
        kind: [for_panel(each, reworded=reworded) for each in found.get(kind, [])] for kind in ("problems", "warnings")
    }
    return json.dumps({"answer": found | messages}, default=str)
