"""Run by QGIS's own Python: open a study whose layer has a style with code in it, and save through a link."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer

from spatialforest_qgis.project import profile
from spatialforest_qgis.project.inputs import add_study
from spatialforest_qgis.project.shapes import write_areas
from spatialforest_qgis.project.snapshot import Snapshot
from spatialforest_qgis.work import PluginError, Watcher

folder = Path(sys.argv[1])
application = QgsApplication([], GUIenabled=False)
application.initQgis()

theirs = QgsVectorLayer(str(folder / "mills.gpkg"), "theirs", "ogr")
form = theirs.editFormConfig()
form.setInitCode("their code")
theirs.setEditFormConfig(form)
theirs.saveStyleToDatabase("theirs", "", useAsDefault=True, uiFileContent="")

source = {"role": "mills", "name": "mills", "path": str(folder / "mills.gpkg"), "layer": "mills", "options": {}}
model = SimpleNamespace(format=1, roles={"mills": SimpleNamespace(name="mills", title="Mills")})
add_study(model, {"settings": {}, "kept": {}, "folder": str(folder), "sources": [source]})
(ours,) = QgsProject.instance().mapLayersByName("Mills")
QgsProject.instance().setPresetHomePath(str(folder))


def refused(write):
    try:
        write()
    except PluginError as error:
        return "is a link" in str(error)
    return False


found = {
    "code as QGIS opens it": QgsVectorLayer(source["path"], "again", "ogr").editFormConfig().initCode(),
    "code as we open it": "their code" in ours.editFormConfig().initCode(),
    "refused": [
        refused(lambda: Snapshot(ours).write(folder / "study-layers", Watcher(lambda *_: None, lambda: False))),
        refused(lambda: write_areas(["POINT (0 0)"], "EPSG:4326", folder / "study-layers" / "area.csv")),
        refused(profile.work_folder),
    ],
}
(folder / "found.json").write_text(json.dumps(found))
