"""Ghaffari-Hadigheh et al.'s Algorithm 1: shoot rays from inside a region to find its edges, then cross them.

A shot is LP 5 or 6 along the ray. The next one bisects an angle that no known edge covers, which takes the place
of the paper's small angles β and 2β. The partition at a point beyond an edge is read from the general solution.
"""

from collections import deque

import numpy as np

from mpviz.errors import InputError
from mpviz.geometry.arrays import Array, with_one
from mpviz.geometry.polyhedra import centre
from mpviz.geometry.programs import LinearProgram, LinearResult
from mpviz.geometry.tolerances import PARALLEL, PIVOT, THIN
from mpviz.model.region import Region
from mpviz.model.region_solution import RegionSolution
from mpviz.model.search import Search
from mpviz.model.steps import Step, Verdict
from mpviz.topics.invariancy.faces import Faces, optimal_partition_inside
from mpviz.topics.invariancy.optimal_partition import OptimalPartitions


class _Shooter:
    basis: Region
    """A region of the general solution that lies in the invariancy region being explored."""

    def __init__(self, bases: RegionSolution, optimal_partitions: OptimalPartitions, search: Search) -> None:
        self.bases, self.optimal_partitions, self.search, self.faces = bases, optimal_partitions, search, Faces()
        self.frame, data = bases.problem.frame, optimal_partitions.data
        self.size, count = len(data.Q), len(data.A_eq)
        # The optimality conditions in (ε, λ, x, s, −y), with the parameters in the frame's units.
        primal = [-data.right_side_eq[:, :2] * self.frame.unit, data.A_eq, np.zeros((count, self.size + count))]
        dual = [data.cost[:, :2] * self.frame.unit, data.Q, data.A.T, data.A_eq.T]
        self.rows, self.targets = np.block([primal, dual]), np.append(data.right_side_eq[:, 2], -data.cost[:, 2])

    def note(self, verdict: Verdict, reason: str, path: Array) -> None:
        self.search.steps.append(Step(verdict, reason, point=self.frame.user_points(path)))

    def optimum(self, letters: str, also: str, goal: Array, through: tuple[Array, float] | None = None) -> LinearResult:
        """Go as far as possible along `goal` while both partitions' zeros hold, on a line if one is given."""
        self.search.linear_programs += 1
        free = self.rows.shape[1] - 2 - 2 * self.size
        may_grow = [first == second == letter for letter in "BN" for first, second in zip(letters, also, strict=True)]
        upper = np.concatenate([[np.inf] * 2, np.where(may_grow, np.inf, 0), [np.inf] * free])
        lower = np.concatenate([[-np.inf] * 2, np.zeros(2 * self.size), [-np.inf] * free])
        rest, rows, targets = np.zeros(len(lower) - 2), self.rows, self.targets
        if through:
            rows, targets = np.vstack([rows, np.append(through[0], rest)]), np.append(targets, through[1])
        return LinearProgram(rows[:0], targets[:0], rows, targets, lower, upper).minimise(np.append(-goal, rest))

    def letters_at(self, result: LinearResult) -> str:
        positive = result.x[2 : 2 + 2 * self.size] > PIVOT * (1 + np.abs(result.x).max())
        return self.optimal_partitions.complete(positive[: self.size], positive[self.size :]).letters

    def edge(self, region: str, line: str, hit: Array, across: Array) -> Array:
        """The two generators of the region's edge through a hit, in the order of `across`."""
        ends = []
        for sign in (-1, 1):
            end = self.optimum(region, line, sign * across)
            if end.status == "optimal":
                ends.append(with_one(end.x[:2]))
                self.faces.add(self.basis, self.letters_at(end), ends[-1][None], region, line)
            else:
                further = self.optimum(
                    region, line, np.zeros(2), (across, float(across @ hit) + sign * (1 + np.abs(hit).max()))
                )
                ends.append(np.append(further.x[:2] - hit, 0))
        return np.array(ends)

    def explore(self, region: str, inside: Array) -> list[Array]:
        """Walk round a region. Returns a point just beyond each edge."""
        beyond, edges = [], {}
        self.faces.add(self.basis, region, with_one(inside)[None])
        gaps = [(start, False, start + 2 * np.pi / 3, False) for start in 0.3 + np.array([4, 2, 0]) * np.pi / 3]
        while gaps:
            low, low_endless, high, high_endless = gaps.pop()
            if high - low < THIN or (low_endless and high_endless):
                continue
            angle = low + 0.47 * (high - low)
            ray, across = np.array([np.cos(angle), np.sin(angle)]), np.array([-np.sin(angle), np.cos(angle)])
            shot = self.optimum(region, region, ray, (across, float(across @ inside)))
            if shot.status != "optimal":
                if high - low > 1:
                    self.note("rejected", f"This ray never leaves {region}.", np.array([inside, inside + 1e3 * ray]))
                    self.faces.add(self.basis, region, np.append(ray, 0)[None])
                if high - low > 1e-5:
                    gaps += [(angle, True, high, high_endless), (low, low_endless, angle, True)]
                continue
            hit, line = shot.x[:2], self.letters_at(shot)
            if line not in edges:
                self.note(
                    "cut",
                    f"LP 6 along this ray leaves {region} where the partition is {line}.",
                    np.array([inside, hit]),
                )
                edges[line] = ends = self.edge(region, line, hit, across)
                self.faces.add(self.basis, region, np.vstack([ends, with_one(hit)]))
                self.faces.add(self.basis, line, np.vstack([ends, with_one(hit)]), region)
                path = np.array([end[:2] if end[2] else hit + 1e3 * end[:2] for end in ends])
                self.note("flat", f"LPs 5 and 6 along {line} give the ends of this edge.", path)
                beyond.append(hit + 10 * PARALLEL * (1 + np.abs(hit).max()) * ray)
            seen = edges[line][:, :2] - edges[line][:, 2:] * inside
            first, last = angle + np.arctan2(seen @ across, seen @ ray)
            endless = edges[line][:, 2] == 0
            gaps += [
                (max(last, angle + THIN), endless[1], high, high_endless),
                (low, low_endless, min(first, angle - THIN), endless[0]),
            ]
        return beyond


def faces_by_rays(bases: RegionSolution, optimal_partitions: OptimalPartitions, search: Search) -> Faces:
    shooter = _Shooter(bases, optimal_partitions, search)
    if not bases.regions:
        return shooter.faces
    A, b = shooter.frame.polyhedron(bases.regions[0].A, bases.regions[0].b)
    ball = centre(A, b)
    if ball is None or not (b - A @ ball[0] > THIN).all():
        raise InputError(
            'Method "rays" needs regions with an inside, and this problem has optima only on a line. Use "auto".'
        )
    waiting, completed = deque([ball[0]]), set[str]()
    with search.keeping_what_is_found():
        while waiting:
            if (index := bases.locate(shooter.frame.user_points(point := waiting.popleft()))) < 0:
                continue
            # Read at the point itself, it could be the partition of the edge that the point is just beyond.
            shooter.basis = found = bases.regions[index]
            if (region := optimal_partition_inside(found, optimal_partitions, flat=False)) in completed:
                continue
            inner = centre(*shooter.frame.polyhedron(found.A, found.b))
            inside = inner[0] if inner else point
            shooter.note("accepted", f"Took {region} from the queue; {len(completed)} are completed.", inside[None])
            waiting += shooter.explore(region, inside)
            completed.add(region)
            search.announce(len(completed), len(waiting))
    return shooter.faces
