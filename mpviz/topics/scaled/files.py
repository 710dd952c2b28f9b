"""A scaled problem in saved files."""

from mpviz.files.saved.document import KINDS
from mpviz.files.saved.records import Record
from mpviz.files.saved.solutions import region_fields, restored_solution, search_fields
from mpviz.model.region_solution import RegionSolution
from mpviz.topics.scaled.problem import ScaledProblem
from mpviz.topics.scaled.region import ScaledRegion

KINDS["ScaledProblem"] = ScaledProblem


@restored_solution.register
def _restored(problem: ScaledProblem, saved: Record) -> RegionSolution:
    regions = tuple(ScaledRegion(**region_fields(problem, region)) for region in saved["regions"])
    return RegionSolution(problem=problem, regions=regions, **search_fields(problem, saved))
