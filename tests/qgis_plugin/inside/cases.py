"""Runs inside QGIS: the studies that the steps work on, and reading their results.

The figures of the valley are those that the tutorial works by hand.
"""

import csv
import os
import subprocess
from pathlib import Path

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsVectorLayer,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtWidgets import QDialogButtonBox
from user import (
    FOLDER,
    GIVEN,
    canvas,
    group,
    load_example,
    new_project,
    pause,
    project,
)

VALLEY = "Three mills"
HOSTILE = "<b>=1+1</b> {{x}} & Пила"


def command_line(*words):
    """The program as it is installed for the tests, and not the plugin's engine."""
    variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    ran = subprocess.run(
        [GIVEN["command"], *map(str, words)], capture_output=True, text=True, env=variables, check=False
    )
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


def summary(folder):
    with Path(folder, "summary.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def column(result, field, key="id"):
    return {feature[key]: feature[field] for feature in result.getFeatures()}


def rounded(figures, digits=0):
    return {key: round(value, digits) for key, value in figures.items()}


def folder_of(result):
    return Path(result.source().split("|")[0]).parent


def engines():
    """The processes that run the engine of this profile."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            words = (process / "cmdline").read_bytes()
        except OSError:
            continue
        found += [process.name] * (os.fsencode(FOLDER) in words and b"-m\0spatialforest" in words)
    return found


def marks():
    return [
        item for item in canvas.scene().items() if isinstance(item, QgsRubberBand) and item.isVisible() and item.size()
    ]


def valley():
    new_project()
    load_example(VALLEY)
    pause(0.2)
    return group()


def scratch(name, declaration, rows):
    made = QgsVectorLayer(declaration, name, "memory")
    for wkt, *values in rows:
        feature = QgsFeature(made.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(values)
        assert made.dataProvider().addFeature(feature)
    project.addMapLayer(made)
    pause()
    return made


def accept(form):
    form.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok).click()
    pause()
