"""Invariancy sets in files and summaries."""

from mpviz.errors import InputError
from mpviz.files.export.csv_tables import csv_text, regions_csv
from mpviz.files.saved.document import KINDS
from mpviz.files.saved.records import (
    Record,
    fields_of,
    outcome_record,
    read_array,
    read_indices,
    read_outcome,
    read_polyhedron,
    read_steps,
)
from mpviz.files.saved.solutions import continuous_solution, restored_solution, solution_record
from mpviz.geometry.arrays import Array
from mpviz.model import inputs
from mpviz.notation.listing import Listing, listing_of, region_listing
from mpviz.topics.invariancy.optimal_partition import OptimalPartitions
from mpviz.topics.invariancy.problem import BiParametricProblem
from mpviz.topics.invariancy.solution import InvariancySet, InvariancySolution

KINDS["BiParametricProblem"] = BiParametricProblem


@solution_record.register
def _record(solution: InvariancySolution) -> Record:
    return outcome_record(solution) | {
        "sets": [fields_of(found) for found in solution.sets.values()],
        "bases": solution_record(solution.bases),
        "owners": solution.owners,
        "steps": [vars(step) for step in solution.steps],
    }


@restored_solution.register
def _restored(problem: BiParametricProblem, saved: Record) -> InvariancySolution:
    sets = {}
    for found in saved["sets"]:
        letters = found["partition"]
        if len(letters) != len(problem.c) or letters.strip("BNT"):
            raise InputError("a partition does not fit the problem")
        sets[letters] = InvariancySet(
            letters,
            inputs.whole_number("dimension", found["dimension"], low=0, high=2),
            *read_polyhedron(found, 2),
            read_array(found, "vertices", -1, 2),
            read_array(found, "rays", -1, 2),
            tuple(map(str, found["neighbours"])),
            tuple(read_array(found, "coefficients", 6).tolist()),
        )
    fullest = max((found.dimension for found in sets.values()), default=2)
    regions = tuple(found for found in sets.values() if found.dimension == fullest)
    bases = continuous_solution(problem.general_form, saved["bases"])
    return InvariancySolution(
        problem=problem,
        regions=regions,
        sets=sets,
        bases=bases,
        owners=read_indices(saved, "owners", len(regions), len(bases.regions), start=-1),
        optimal_partitions=OptimalPartitions(problem.general_form, problem.general_form.scales),
        steps=read_steps(problem, saved),
        **read_outcome(saved),
    )


@listing_of.register
def _listing(solution: InvariancySolution) -> Listing:
    return region_listing(solution.bases, solution.owners.tolist())


@regions_csv.register
def _csv(solution: InvariancySolution) -> str:
    """A row for each region, line and point, with the coefficients of its value."""

    def listed(points: Array) -> str:
        return " ".join(f"({first:.12g} {second:.12g})" for first, second in points + 0.0)

    rows = (
        [found.partition, found.dimension, listed(found.vertices), listed(found.rays), *found.coefficients]
        for found in solution.sets.values()
    )
    return csv_text(["partition", "dimension", "vertices", "rays", "1", "ε", "λ", "ελ", "ε²", "λ²"], rows)
