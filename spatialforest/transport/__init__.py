"""Least-cost routes by road, rail and water."""
