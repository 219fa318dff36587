"""A project's dependencies: finding, fetching and locking them."""
