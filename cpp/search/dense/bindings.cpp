#include "common/python.hpp"
#include "search/dense/min_conflicts.hpp"
#include "search/dense/penalty.hpp"
#include "search/dense/tabu.hpp"
#include "search/dense/weighted_min_conflicts.hpp"
#include "search/dense/weighted_tabu.hpp"

using namespace aloof;

namespace {

template <class Search>
nb::class_<Search> bind_search(nb::module_& module, const char* name) {
  return nb::class_<Search>(module, name)
      .def(nb::init<Graph, std::uint64_t>(), KeepsGraph())
      .def("run", &Search::run, WithoutGil())
      .def("best", [](const Search& search) { return to_numpy_mask(search.best()); })
      .def_prop_ro("best_value", [](const Search& search) { return search.best_value(); })
      .def_prop_ro("moves", [](const Search& search) { return search.moves(); });
}

template <class Search, class... Settings>
void bind_min_conflicts(nb::module_& module, const char* name) {
  nb::class_<Search>(module, name)
      .def(
          "__init__",
          [](Search* self, Graph graph, Input<std::int64_t> starts, Input<Vertex> members,
             std::uint64_t seed, Settings... settings) {
            Cliques cliques{{view(starts).begin(), view(starts).end()},
                            {view(members).begin(), view(members).end()}};
            new (self) Search(graph, std::move(cliques), seed, settings...);
          },
          KeepsGraph())
      .def("run", &Search::run, WithoutGil())
      .def("best", [](const Search& search) { return to_numpy_mask(search.best()); })
      .def_prop_ro("done", &Search::done)
      .def_prop_ro("best_value", &Search::best_value)
      .def_prop_ro("moves", &Search::moves);
}

}  // namespace

ALOOF_BINDINGS(module) {
  module.attr("MAX_VERTICES") = Walk::kMaxVertices;
  bind_search<TabuSearch>(module, "TabuSearch").def("restart", &TabuSearch::restart);
  bind_search<WeightedTabuSearch>(module, "WeightedTabuSearch")
      .def("restart", [](WeightedTabuSearch& search) { search.restart(); });
  bind_min_conflicts<MinConflictsSearch<std::uint32_t>>(module, "MinConflicts32");
  bind_min_conflicts<MinConflictsSearch<std::uint64_t>>(module, "MinConflicts64");
  bind_min_conflicts<WeightedMinConflictsSearch, int>(module, "WeightedMinConflicts");
  module.attr("MAX_WEIGHTED_CLIQUES") = WeightedMinConflictsSearch::kMaxCliques;
  module.attr("MAX_WEIGHTED_MEMBERS") = WeightedMinConflictsSearch::kMaxMembers;
  bind_search<PenaltySearch>(module, "PenaltySearch");
}
