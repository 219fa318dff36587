"""A query engine: memoized, dependency-tracked functions whose results outlive the process."""

from cache.database import Database
from cache.query import firewall_query, input_query, query
from cache.store import Store

__all__ = ["Database", "Store", "firewall_query", "input_query", "query"]
