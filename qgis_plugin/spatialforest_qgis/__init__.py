"""The QGIS plugin of spatialforest. Under the GNU General Public License, version 2 or later.

It imports only `qgis` and the standard library, since wheels of NumPy or GDAL crash the Python of QGIS. The engine runs
in a process and an environment of its own.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from spatialforest_qgis.plugin import Plugin


def classFactory(_iface: QgisInterface) -> Plugin:
    """What QGIS calls to load the plugin."""
    from spatialforest_qgis.plugin import Plugin

    return Plugin()
