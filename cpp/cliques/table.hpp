// Conflicts given as cliques: which cliques each item is in, and which items each clique holds.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <stdexcept>

#include "common/graph.hpp"

namespace aloof {

// The number of a clique.
using Clique = std::int32_t;
using Weights = std::span<const Weight>;

class CliqueTable {
 public:
  // Item i is in `cliques[starts[i]]` up to `cliques[starts[i + 1]]`, which rise.
  CliqueTable(std::span<const std::int64_t> starts, std::span<const Clique> cliques, Clique count)
      : starts_(starts.begin(), starts.end()),
        cliques_(cliques.begin(), cliques.end()),
        firsts_(count + std::size_t{1}),
        members_(cliques.size()) {
    const bool fits = !starts.empty() && starts.front() == 0 && std::ranges::is_sorted(starts) &&
                      starts.back() == std::ssize(cliques) &&
                      std::ranges::all_of(cliques, [&](Clique c) { return 0 <= c && c < count; });
    if (!fits) throw std::invalid_argument("malformed cliques");
    for (Clique c : cliques) ++firsts_[c];
    std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
    for (Vertex v = size() - 1; v >= 0; --v) {
      for (Clique c : of(v)) members_[--firsts_[c]] = v;
    }
  }

  Vertex size() const { return static_cast<Vertex>(starts_.size() - 1); }
  Clique count() const { return static_cast<Clique>(firsts_.size() - 1); }
  std::span<const Clique> of(Vertex v) const {
    return {cliques_.data() + starts_[v], cliques_.data() + starts_[v + 1]};
  }
  std::span<const Vertex> members(Clique c) const {
    return {members_.data() + firsts_[c], members_.data() + firsts_[c + 1]};
  }

  // A greedy pass: an item that has no owner yet takes itself and its neighbours.
  Vector<Vertex> owners(std::span<const Vertex> order) const {
    Vector<Vertex> owners(size(), -1);
    for (Vertex v : order) {
      if (owners[v] >= 0) continue;
      owners[v] = v;
      for (Clique c : of(v)) {
        for (Vertex u : members(c)) owners[u] = owners[u] < 0 ? v : owners[u];
      }
    }
    return owners;
  }

  // Appends each item's conflicts with later ones, from `first` on. Returns where to go on.
  Vertex list(Vertex first, Work work, Vector<Vertex>& ends) const {
    Vector<Vertex> seen_by(size(), -1);
    for (; first < size() && work > 0; ++first) {
      for (Clique c : of(first)) {
        const auto all = members(c);
        const std::span<const Vertex> later(std::ranges::upper_bound(all, first), all.end());
        work -= 20 + std::ssize(later);
        for (Vertex u : later) {
          if (seen_by[u] == first) continue;
          seen_by[u] = first;
          ends.push_back(first);
          ends.push_back(u);
          work -= 10;
        }
      }
    }
    return first;
  }

  Vector<Vertex> neighbours(Vertex v) const {
    Mask seen(size());
    Vector<Vertex> found;
    seen[v] = 1;
    for (Clique c : of(v)) {
      for (Vertex u : members(c)) {
        if (!seen[u]) found.push_back(u);
        seen[u] = 1;
      }
    }
    return found;
  }

 private:
  Vector<std::int64_t> starts_;
  Vector<Clique> cliques_;
  Vector<std::int64_t> firsts_;
  Vector<Vertex> members_;
};

}  // namespace aloof
