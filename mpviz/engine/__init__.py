"""One file per method, each a function from a problem to its regions, and the engine that they share."""
