"""HiGHS on a problem at single points, stated as its users would: with bounds, and with two-sided rows."""

import time

import highspy
import numpy as np
from scipy import sparse


class Pointwise:
    def __init__(self, problem):
        self.problem = problem
        rows = np.vstack([problem.A, problem.A_eq, -problem.A_eq])
        self.limits = np.vstack([problem.right_side, problem.right_side_eq, -problem.right_side_eq])
        # A row and its negative become one. A row in one variable is a multiple of a unit row, which is a bound.
        leading = rows[np.arange(len(rows)), np.abs(rows).argmax(axis=1)]
        self.factors = np.where(leading == 0, 1, leading)
        every = np.vstack([np.eye(len(problem.c)), rows / self.factors[:, None] + 0.0])
        places = {}
        self.places = np.array([places.setdefault(row.tobytes(), len(places)) for row in every])[len(problem.c) :]
        self.rows = sparse.csr_array(np.array([np.frombuffer(row) for row in places])[len(problem.c) :])

    def ends(self, z):
        """The low and the high ends of the variables, then of the rows."""
        limits, upper = self.limits @ z / self.factors, self.factors > 0
        low, high = np.full((2, sum(self.rows.shape)), [[-np.inf], [np.inf]])
        np.maximum.at(low, self.places[~upper], limits[~upper])
        np.minimum.at(high, self.places[upper], limits[upper])
        return low, high

    def model(self):
        highs, rows, size = highspy.Highs(), self.rows, len(self.problem.c)
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("time_limit", 10.0)
        highs.addVars(size, np.zeros(size), np.zeros(size))
        zeros = np.zeros(rows.shape[0])
        highs.addRows(len(zeros), zeros, zeros, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        if (Q := sparse.csc_array(np.tril(self.problem.Q))).nnz:
            highs.passHessian(size, Q.nnz, highspy.HessianFormat.kTriangular, Q.indptr[:-1], Q.indices, Q.data)
        return highs

    def solve(self, points, *, warm=False):
        """The seconds in HiGHS and the value, or NaN, at each point. A warm solve starts from the last basis."""
        size, highs, results = len(self.problem.c), None, []
        for point in points:
            highs, z = highs if warm and highs else self.model(), np.append(point, 1)
            low, high = self.ends(z)
            highs.changeColsCost(size, np.arange(size), self.problem.linear_cost @ z)
            highs.changeColsBounds(size, np.arange(size), low[:size], high[:size])
            highs.changeRowsBounds(len(low) - size, np.arange(len(low) - size), low[size:], high[size:])
            start = time.perf_counter()
            highs.run()
            seconds, optimal = time.perf_counter() - start, highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
            cost = highs.getObjectiveValue() + z @ self.problem.parameter_cost @ z if optimal else np.nan
            results.append((seconds, self.problem.sign * cost))
        return np.transpose(results)
