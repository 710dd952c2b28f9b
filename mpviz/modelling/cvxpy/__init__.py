"""Models written in cvxpy."""
