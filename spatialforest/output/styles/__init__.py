"""How a layer is drawn: its classes of colour and its sizes, for QGIS and the page alike.

It may import a result's contents, and `core`.
"""

from spatialforest.output.styles.qgis_style import calendar_shift, qml
from spatialforest.output.styles.symbols import BLANK, FLAG, NO_VALUE, OUTLINE, classes_of, plain_size, sizes_of

__all__ = ["BLANK", "FLAG", "NO_VALUE", "OUTLINE", "calendar_shift", "classes_of", "plain_size", "qml", "sizes_of"]
