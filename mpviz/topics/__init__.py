"""Problems from the world, and the named examples."""
