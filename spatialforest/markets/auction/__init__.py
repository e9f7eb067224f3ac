"""The tender auction: its terms, its draws and its rounds.

It may import the rest of `markets`, and `core`.
"""

from spatialforest.markets.auction.draws import Draws, keys_of
from spatialforest.markets.auction.rounds import hold_auction
from spatialforest.markets.auction.tender import Tender

__all__ = ["Draws", "Tender", "hold_auction", "keys_of"]
