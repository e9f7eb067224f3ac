"""The industry model's result tables, from its years once they are allocated.

Nothing here changes an allocation. It may import the rest of the model, and what the model may.
"""

from spatialforest.models.industry.results.accounts import site_tables, with_units
from spatialforest.models.industry.results.fit import with_observations
from spatialforest.models.industry.results.forest_accounts import owner_surplus
from spatialforest.models.industry.results.shipping import freight_routes, shipping_tables
from spatialforest.models.industry.results.summary import buyer_surplus

__all__ = [
    "buyer_surplus",
    "freight_routes",
    "owner_surplus",
    "shipping_tables",
    "site_tables",
    "with_observations",
    "with_units",
]
