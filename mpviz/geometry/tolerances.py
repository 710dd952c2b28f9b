"""Every numerical tolerance. Each is relative: it applies after rows, variables and parameters are scaled."""

ROUND_OFF = 2e-13
"""A sum this much smaller than its terms is zero."""

CURVATURE = 1e-12
"""An eigenvalue of Q below this is zero."""

RANK = 1e-10
"""A singular value below this is zero."""

SAME = 1e-10
"""Two normalised inequalities this close are the same."""

TIE = 1e-10
"""Two costs this close are equal."""

PIVOT = 1e-9
"""A smaller entry of a pivoting tableau is zero."""

FEASIBLE = 1e-11
"""The violation that a feasibility test forgives."""

THIN = 1e-8
"""A polyhedron that holds no ball of this radius has no interior."""

BORDER = 4 * THIN
"""A point this close to a region belongs to it, so that thin regions leave no holes."""

PARALLEL = 1e-6
"""The two sides of a thin region are this close to opposite."""

AGREEMENT = 1e-6
"""The largest error that a check against pointwise solves accepts."""

FAR = 1e11
"""Stands for an infinite bound in interval arithmetic."""
