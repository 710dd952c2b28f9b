"""A mixed-integer solution in saved files."""

from mpviz.files.saved.records import Record, read_tuple
from mpviz.files.saved.solutions import continuous_solution, region_fields, restored_solution, search_fields
from mpviz.model.problem import Problem
from mpviz.model.region_solution import RegionSolution
from mpviz.topics.mixed.solution import MixedRegion, MixedSolution


@restored_solution.register
def _restored(problem: Problem, saved: Record) -> RegionSolution:
    if not problem.binary:
        return continuous_solution(problem, saved)
    regions = tuple(
        MixedRegion(**region_fields(problem, region), choice=read_tuple(region, "choice", 2, len(problem.binary)))
        for region in saved["regions"]
    )
    return MixedSolution(problem=problem, regions=regions, **search_fields(problem, saved))
