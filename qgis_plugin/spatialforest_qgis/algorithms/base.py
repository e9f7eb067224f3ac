"""What the algorithms share: layers out, one request, and a result's layers in."""

from __future__ import annotations

import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputDefinition,
    QgsProcessingOutputHtml,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterString,
    QgsVectorLayer,
)

from spatialforest_qgis.compat import ADVANCED
from spatialforest_qgis.description import description
from spatialforest_qgis.project import profile
from spatialforest_qgis.project.results import layer_source
from spatialforest_qgis.project.snapshot import Snapshot
from spatialforest_qgis.state import Run
from spatialforest_qgis.work import CancelledError, PluginError, Watcher

Values = dict[str, Any]


@dataclass(frozen=True)
class Call:
    """One run of an algorithm."""

    parameters: Values
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    watcher: Watcher
    scratch: Path

    def written(self, snapshot: Snapshot) -> Values:
        """A layer, as a source of a study."""
        return {"path": str(snapshot.write(self.scratch, self.watcher)[0])}

    def ask(self, verb: str, **arguments: object) -> Values:
        """The engine's answer. Its warnings go to the log, and its problems stop the algorithm."""
        answer = profile.engine().ask(self.watcher, verb, **arguments)
        for warning in answer["warnings"]:
            self.feedback.pushWarning(warning["text"])
        if answer["problems"]:
            raise PluginError("\n".join(problem["text"] for problem in answer["problems"]))
        return answer


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """Processing opens a layer with no style."""

    alive: ClassVar[list[_Styler]] = []  # it would lose its Python half if only C++ held it

    def __init__(self) -> None:
        super().__init__()
        self.alive.append(self)

    def postProcessLayer(self, layer: QgsVectorLayer, *_: object) -> None:
        layer.loadDefaultStyle()


class Algorithm(QgsProcessingAlgorithm):
    """A child names itself, and writes `initAlgorithm` and `work`."""

    ID: ClassVar[str]
    TITLE: ClassVar[str]

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return " ".join((self.__doc__ or "").split())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def work(self, call: Call) -> Values:
        """The outputs."""
        raise NotImplementedError

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        stages = [""]

        def report(stage: str, done: int, total: int) -> None:
            if stage != stages[-1]:
                stages.append(stage)
                feedback.setProgressText(stage)
            feedback.setProgress(100 * done / max(total, 1))

        scratch = Path(tempfile.mkdtemp(prefix="spatialforest-"))
        try:
            return self.work(Call(parameters, context, feedback, Watcher(report, feedback.isCanceled), scratch))
        except CancelledError:
            return {}
        except (PluginError, OSError) as error:
            raise QgsProcessingException(str(error)) from None
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def snapshots(self, parameters: Values, name: str, context: QgsProcessingContext) -> list[Snapshot]:
        """The layers of a parameter. Call it from `prepareAlgorithm`, which runs on their thread."""
        given = parameters.get(name)
        layers = self.parameterAsLayerList(parameters, name, context) if given else []
        if given and len(layers) < (len(given) if isinstance(given, list) else 1):
            raise QgsProcessingException(f"{name}: a layer cannot be opened. Check its path: {given}")
        return list(map(Snapshot, layers))

    def add(self, part: QgsProcessingParameterDefinition | QgsProcessingOutputDefinition) -> None:
        """Add a parameter or an output. Some are named after the models' layers, so names could clash."""
        added = self.addOutput(part) if isinstance(part, QgsProcessingOutputDefinition) else self.addParameter(part)
        if not added:
            raise QgsProcessingException(f"{self.TITLE} has two parameters of one name.")

    def add_advanced(self, parameter: QgsProcessingParameterDefinition) -> None:
        """Add a parameter that is folded away."""
        parameter.setFlags(parameter.flags() | ADVANCED)
        self.add(parameter)

    def add_settings(self) -> None:
        """Add the parameter that `assignments` reads."""
        title = "Settings, one KEY=VALUE a line"
        self.add_advanced(QgsProcessingParameterString("SETTINGS", title, multiLine=True, optional=True))

    def assignments(self, call: Call) -> list[str]:
        """The lines of that parameter."""
        return [
            line
            for line in self.parameterAsString(call.parameters, "SETTINGS", call.context).splitlines()
            if line.strip()
        ]

    def add_result(self, titles: dict[str, str] | None = None) -> None:
        """Add the parameters and outputs that `result` needs: one for each of `titles`, or each layer of any model."""
        self.add(QgsProcessingParameterBoolean("LOAD", "Add the layers to the project", defaultValue=True))
        self.add(QgsProcessingParameterFolderDestination("OUTPUT", "Result folder"))
        self.add(QgsProcessingOutputHtml("PAGE", "Map page"))
        titles = titles or {
            name: title for model in reversed(description().models.values()) for name, title in model.results.items()
        }
        for name, title in titles.items():
            self.add(QgsProcessingOutputVectorLayer(f"RESULT_{name.upper()}", title))

    def result(self, call: Call, verb: str, **arguments: object) -> Values:
        """Ask the engine for a result, and give its outputs."""
        out = Path(self.parameterAsString(call.parameters, "OUTPUT", call.context)).absolute()
        run = Run(**call.ask(verb, out=out, **arguments)["results"][0])
        for row in run.headlines[-1]:
            call.feedback.pushInfo("{}: {} {}".format(*row))
        outputs = {"OUTPUT": str(out), "PAGE": run.page}
        loading = call.context.project() is not None and self.parameterAsBoolean(call.parameters, "LOAD", call.context)
        for layer in run.layers:
            name, source = f"RESULT_{layer['name'].upper()}", layer_source(run, layer["name"])
            outputs[name] = source
            if loading and layer["shown"]:
                details = QgsProcessingContext.LayerDetails(layer["title"], call.context.project(), name)
                details.forceName = True
                details.setPostProcessor(_Styler())
                call.context.addLayerToLoadOnCompletion(source, details)
        return outputs
