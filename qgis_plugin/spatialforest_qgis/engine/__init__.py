"""The engine, in an environment and a process of its own. Nothing here touches a widget, or imports `qgis`."""
