"""Problems and solutions as versioned JSON."""
