"""The plan's result tables, from its solution.

Nothing here changes a plan. It may import the rest of the model, and what the model may.
"""

from spatialforest.models.plan.results.books import books_table, summary_table
from spatialforest.models.plan.results.forest_accounts import forest_tables
from spatialforest.models.plan.results.industry_accounts import industry_tables
from spatialforest.models.plan.results.map_layers import placed, traced

__all__ = ["books_table", "forest_tables", "industry_tables", "placed", "summary_table", "traced"]
