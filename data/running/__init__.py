"""Processing at scale: batches, clusters, and the cache of event cubes."""
