"""What the user's QGIS profile says of the engine and the network."""

from __future__ import annotations

from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsProject
from qgis.PyQt.QtNetwork import QNetworkProxy

from spatialforest_qgis.description import NAME
from spatialforest_qgis.engine.client import Engine
from spatialforest_qgis.project.links import refuse_links


def _own_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), NAME)


def engine() -> Engine:
    """It lies outside the plugin's folder, which an upgrade deletes."""
    return Engine(_own_folder() / "engine")


def work_folder() -> Path:
    """Where results and examples go: beside the project, or in the profile until that is saved. Both last."""
    home = QgsProject.instance().homePath()
    if not home:
        return _own_folder() / "work"
    refuse_links(Path(home, NAME))
    return Path(home, NAME)


def proxies() -> dict[str, str]:
    """The HTTP proxy that QGIS is set to use, as pip and uv take it."""
    proxy = QgsNetworkAccessManager.instance().fallbackProxy()
    kinds = (QNetworkProxy.ProxyType.HttpProxy, QNetworkProxy.ProxyType.HttpCachingProxy)
    if proxy.type() not in kinds or not proxy.hostName():
        return {}
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
    return dict.fromkeys(["http_proxy", "https_proxy"], f"http://{login}{proxy.hostName()}:{proxy.port()}")
