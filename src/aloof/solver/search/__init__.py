"""The searches for good sets, and which of them suit an instance."""

from aloof.solver import parameters
from aloof.solver.bounds.sat import is_sparse
from aloof.solver.budget import Budget
from aloof.solver.engine import Engine
from aloof.solver.model.instance import Instance
from aloof.solver.search.annealing import AnnealingSearch
from aloof.solver.search.beliefs import BeliefSearch
from aloof.solver.search.dense import PenaltySearch, TabuSearch
from aloof.solver.search.min_conflicts import MinConflictsSearch, WeightedMinConflictsSearch
from aloof.solver.search.shape import is_shapeless, is_thin
from aloof.solver.search.sparse import SparseSearch
from aloof.solver.search.team import Search, Team


def team_for(instance: Instance, budget: Budget) -> Team:
    is_large = instance.size >= parameters.EVEN_ODDS_VERTICES and instance.density < 0.02
    team = Team(_shares(instance), is_large and is_shapeless(instance))
    has_cliques = instance.density < 0.1 and not (team.is_shapeless or is_thin(instance))
    has_time = budget.nominal_work > parameters.RELAXATION_FIRST_WORK_AN_ARC * instance.arcs
    team.awaits_levels = has_cliques and has_time
    return team


def search_engines(instance: Instance, budget: Budget, team: Team) -> list[Engine]:
    shares = team.shares
    bytes_a_copy = 40 * instance.size + (len(shares) - 1) * instance.size**2 // 8
    copies = min(budget.threads, max(2, parameters.MAX_SEARCH_BYTES // bytes_a_copy))
    seeds = [(budget.seed * 1_000_003 + copy) % 2**63 for copy in range(copies)]
    engines: list[Engine] = [kind(instance, own, team) for kind in shares for own in seeds]
    if team.is_shapeless:
        engines += [BeliefSearch(instance, own, team, budget.left) for own in seeds]
    elif instance.density < 0.1 and instance.size <= parameters.MAX_ANNEALED_VERTICES:
        # Its cycles are long, so it suits large graphs, where the other searches are slow to end.
        odds = min(0.2 if is_thin(instance) else 1.0, instance.size / parameters.EVEN_ODDS_VERTICES)
        engines += [AnnealingSearch(instance, own, team, odds) for own in seeds]
    if TabuSearch in shares and instance.arcs <= parameters.MAX_PARTITIONED_ARCS:
        if not instance.is_uniform and not team.is_shapeless:
            engines += [WeightedMinConflictsSearch(instance, own, team, 0.5) for own in seeds]
        elif instance.is_uniform and not is_sparse(instance):  # There SAT asks the same question.
            engines += [MinConflictsSearch(instance, own, team) for own in seeds]
    return engines


def _shares(instance: Instance) -> dict[type[Search], float]:
    # A dense move costs about as much as a sparse one at a degree of one vertex in 200.
    if instance.size > parameters.MAX_DENSE_VERTICES or instance.density < 0.005:
        return {SparseSearch: 1}
    if not instance.is_uniform:
        if instance.density > 0.25:
            return {TabuSearch: 0.45, PenaltySearch: 0.35, SparseSearch: 0.4}
        is_dense = instance.density > 0.02
        return {TabuSearch: 0.6 if is_dense else 0.2, SparseSearch: 0.6 if is_dense else 0.8}
    if instance.density > 0.2:  # Only here are sets small enough for climbs from scratch.
        return {TabuSearch: 0.5, PenaltySearch: 0.45, SparseSearch: 0.05}
    if instance.density > 0.02:
        return {TabuSearch: 0.85, PenaltySearch: 0.05, SparseSearch: 0.1}
    return {TabuSearch: 0.4, SparseSearch: 0.6}
