"""What the industry model takes from the map: who reaches whom, by which truck, at what cost, past which bottleneck."""

from spatialforest.models.industry.hauling.bottlenecks import Bottlenecks
from spatialforest.models.industry.hauling.carriages import Carriage, Leg, cargo_of, freight_rates
from spatialforest.models.industry.hauling.checks import check_haulage, missing_speeds
from spatialforest.models.industry.hauling.reach import (
    ROUNDWOOD,
    Freight,
    Hauls,
    Reach,
    by_engine,
    find_reach,
    reach_settings,
    routing_of,
    sales_freight,
)
from spatialforest.models.industry.hauling.stranded_sites import report_stranded

__all__ = [
    "ROUNDWOOD",
    "Bottlenecks",
    "Carriage",
    "Freight",
    "Hauls",
    "Leg",
    "Reach",
    "by_engine",
    "cargo_of",
    "check_haulage",
    "find_reach",
    "freight_rates",
    "missing_speeds",
    "reach_settings",
    "report_stranded",
    "routing_of",
    "sales_freight",
]
