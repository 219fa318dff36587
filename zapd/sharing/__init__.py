"""How a workspace uses the cache that checkouts share."""
