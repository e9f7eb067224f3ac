"""The pins never change, and they look into three private modules. These give those modules their earlier names."""

import sys
from importlib import import_module

for earlier, now in {"calibrating": "study.calibration", "schema": "core.schema", "settings": "core.settings"}.items():
    sys.modules[f"spatialforest.{earlier}"] = import_module(f"spatialforest.{now}")
