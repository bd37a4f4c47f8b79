// The iterated local search over a whole fixed graph, in turns of counted work.
#pragma once

#include <algorithm>
#include <cmath>

#include "search/sparse/local_search.hpp"

namespace aloof {

class IteratedSearch {
 public:
  IteratedSearch(const Graph& graph, std::uint64_t seed)
      : graph_(graph),
        search_(graph_, graph.size, seed, graph.is_uniform()),
        random_(~seed),
        cursor_(random_.below(graph.size)) {}
  IteratedSearch(const IteratedSearch&) = delete;

  // Sets out for this independent set. Getting there is part of the next runs.
  void load(std::span<const std::uint8_t> chosen) {
    destination_.assign(chosen.begin(), chosen.end());
    loaded_ = 0;
  }

  // A step that loses weight is kept with probability exp(-loss / temperature).
  Work run(Work work, int longest_walk, double temperature) {
    const Work before = search_.work();
    Work looked = 0;
    const auto until = [&] { return before + work - looked; };
    for (; loaded_ < std::ssize(destination_) && search_.work() < until(); ++loaded_, looked += 2) {
      if (destination_[loaded_] && !search_.is_chosen(loaded_)) search_.force(loaded_);
    }
    while (search_.climb(until()) && search_.work() < until()) {
      search_.log().clear();
      looked += 15;
      // Steps stay near each other for a while, so that what they touch is still in the cache.
      cursor_ = (cursor_ + 1 + random_.below(8)) % graph_.size;
      if (search_.is_chosen(cursor_)) continue;
      // The more weight a step must drop, the less often it pays. Yet on some graphs only such
      // steps change anything that matters, so a run without walks tries all vertices alike.
      const double at_stake = static_cast<double>(search_.blocking_weight(cursor_));
      const double worth = static_cast<double>(graph_.weight(cursor_));
      if (longest_walk > 0 && random_.fraction() * at_stake > worth) continue;
      const double loss = temperature > 0 ? -temperature * std::log(random_.fraction()) : 0;
      search_.perturb(cursor_, random_.below(longest_walk + 1),
                      static_cast<Weight>(std::min(loss, 1e18)));
    }
    search_.log().clear();
    return search_.work() + looked - before;
  }

  // What forcing in a vertex loses at first, at the lower quartile of a sample. 0 if none loses.
  Weight small_loss() {
    std::vector<Weight> losses;
    for (int i = 0; i < 200; ++i) {
      const Vertex v = random_.below(graph_.size);
      const Weight loss = search_.blocking_weight(v) - graph_.weight(v);
      if (loss > 0) losses.push_back(loss);
    }
    std::ranges::sort(losses);
    return losses.empty() ? 0 : losses[losses.size() / 4];
  }

  Vertex size() const { return graph_.size; }
  Weight value() const { return search_.value(); }
  std::int64_t moves() const { return search_.moves(); }
  Mask chosen() const {
    Mask mask(graph_.size);
    for (Vertex v = 0; v < graph_.size; ++v) mask[v] = search_.is_chosen(v);
    return mask;
  }

 private:
  const Graph graph_;
  LocalSearch<Graph> search_;
  Random random_;
  Vertex cursor_;
  Mask destination_;
  Vertex loaded_ = 0;
};

}  // namespace aloof
