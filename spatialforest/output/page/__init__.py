"""`map.html`: the map, the headline figures and the charts, in one file that needs no network.

It may import `styles`, `files`, a result's contents, `inputs` and `core`.
"""

from spatialforest.output.page.document import notebook_card, page
from spatialforest.output.page.supply_charts import supply_picture
from spatialforest.output.page.webmap import folium_map

__all__ = ["folium_map", "notebook_card", "page", "supply_picture"]
