"""The tender auction: its terms, its draws, its rounds, and the stores that sellers supply them from.

It may import the rest of `markets`, and `core`.
"""

from spatialforest.markets.auction.draws import Draws, keys_of
from spatialforest.markets.auction.sequence import hold_auction
from spatialforest.markets.auction.tender import Tender

__all__ = ["Draws", "Tender", "hold_auction", "keys_of"]
