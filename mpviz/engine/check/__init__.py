"""The check that every solve makes of itself, and `verify`. Neither takes anything from the solver."""
