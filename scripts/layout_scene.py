"""Runs inside QGIS, after `panel_scenes.py`: the picture of the print layout."""

from pathlib import Path

from qgis.core import QgsLayoutExporter
from qgis.utils import iface
from user import GIVEN, do, load_example, new_project


def step_the_layout() -> None:
    """The first example, as the button leaves it."""
    new_project()
    load_example("Georgia")
    do("Run")
    do("Make a print layout")
    (designer,) = iface.openLayoutDesigners()
    QgsLayoutExporter(designer.layout()).renderPageToImage(0, dpi=100).save(str(Path(GIVEN["pictures"], "layout.png")))
    designer.close()
