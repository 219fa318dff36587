"""A query engine: memoized, dependency-tracked functions whose results outlive the process."""

from cache.database import Database
from cache.query import input_query, query
from cache.store import Store

__all__ = ["Database", "Store", "input_query", "query"]
