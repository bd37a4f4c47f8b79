"""The searches for good sets, and which of them suit an instance."""

from collections.abc import Callable, Iterator
from functools import partial

from aloof.solver import parameters
from aloof.solver.bounds.sat import is_sparse
from aloof.solver.budget import Budget
from aloof.solver.engine import Engine
from aloof.solver.model.instance import Instance
from aloof.solver.search.annealing import AnnealingSearch
from aloof.solver.search.beliefs import BeliefSearch
from aloof.solver.search.dense import PenaltySearch, TabuSearch, WeightedTabuSearch
from aloof.solver.search.min_conflicts import MinConflictsSearch, WeightedMinConflictsSearch
from aloof.solver.search.shape import is_shapeless, is_thin
from aloof.solver.search.sparse import SparseSearch
from aloof.solver.search.team import Search, Team


def team_for(instance: Instance, budget: Budget, has_relaxation: bool = True) -> Team:
    is_large = instance.size >= parameters.EVEN_ODDS_VERTICES and instance.density < 0.02
    team = Team(_shares(instance), is_large and is_shapeless(instance))
    has_cliques = instance.density < 0.1 and not (team.is_shapeless or is_thin(instance))
    has_time = budget.nominal_work > parameters.RELAXATION_FIRST_WORK_AN_ARC * instance.arcs
    team.awaits_levels = has_relaxation and has_cliques and has_time
    return team


def search_engines(instance: Instance, budget: Budget, team: Team) -> list[Engine]:
    bytes_a_copy = 40 * instance.size + (instance.size**2 // 4 if _is_dense(instance) else 0)
    copies = min(budget.threads, max(2, parameters.MAX_SEARCH_BYTES // bytes_a_copy))
    kinds = _kinds(instance, budget, team)
    seeds = [(budget.seed * 1_000_003 + copy) % 2**63 for copy in range(copies)]
    return [kind(instance, seed, team) for kind in kinds for seed in seeds]


def _kinds(
    instance: Instance, budget: Budget, team: Team
) -> Iterator[Callable[[Instance, int, Team], Engine]]:
    yield from team.shares
    if team.is_shapeless:
        yield partial(BeliefSearch, left=budget.left)
        return
    if instance.density < 0.1 and instance.size <= parameters.MAX_ANNEALED_VERTICES:
        # Its cycles are long, so it suits large graphs, where the other searches are slow to end.
        odds = min(0.2 if is_thin(instance) else 1.0, instance.size / parameters.EVEN_ODDS_VERTICES)
        yield partial(AnnealingSearch, odds=odds)
    if not _is_dense(instance):
        return
    can_partition = instance.arcs <= parameters.MAX_PARTITIONED_ARCS
    if not instance.is_uniform:
        yield partial(WeightedTabuSearch, odds=0.5 if instance.density > 0.02 else 0.2)
        if can_partition:
            yield partial(WeightedMinConflictsSearch, odds=0.5)
    elif can_partition and not is_sparse(instance):  # There the SAT solver asks the same question.
        yield MinConflictsSearch


def _is_dense(instance: Instance) -> bool:
    """A dense move costs about as much as a sparse one at a degree of one vertex in 200."""
    return instance.size <= parameters.MAX_DENSE_VERTICES and instance.density >= 0.005


def _shares(instance: Instance) -> dict[type[Search], float]:
    if not _is_dense(instance):
        return {SparseSearch: 1}
    if not instance.is_uniform:
        if instance.density > 0.25:
            return {PenaltySearch: 0.4, SparseSearch: 0.4}
        return {SparseSearch: 0.7}
    if instance.density > 0.2:  # Only here are sets small enough for climbs from scratch.
        return {TabuSearch: 0.5, PenaltySearch: 0.45, SparseSearch: 0.05}
    if instance.density > 0.02:
        return {TabuSearch: 0.85, PenaltySearch: 0.05, SparseSearch: 0.1}
    return {TabuSearch: 0.4, SparseSearch: 0.6}
