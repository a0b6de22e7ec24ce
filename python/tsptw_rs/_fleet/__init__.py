"""Several vehicles: a layer above the single route, which does not know of it."""
