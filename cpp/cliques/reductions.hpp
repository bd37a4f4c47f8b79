// Reductions that read only the cliques. Each takes time in step with their entries.
#pragma once

#include <cassert>
#include <unordered_map>

#include "cliques/table.hpp"
#include "common/random.hpp"

namespace aloof {

struct Peeled {
  Vector<Weight> left;    // Each item's weight less the prices of its cliques, or 0 if it is gone.
  Vector<Weight> prices;  // What was taken off every item of each clique.
  Vector<Vertex> taken;   // From last to first, each joins an answer if it still fits.
  Weight offset = 0;      // What those add to any answer.
};

// An item whose conflicts all lie in one clique can be had whenever the rest of that clique is not.
// So its weight is certain, and the others are worth only what they have above it.
inline Peeled peel(const CliqueTable& table, Weights weights) {
  constexpr int kMaxPasses = 30;
  Peeled peeled{{weights.begin(), weights.end()}, Vector<Weight>(table.count()), {}};
  // The exclusive or of a clique's items names the last one that is left.
  Vector<Vertex> sizes(table.count()), mixed(table.count()), shared(table.size()), leaves;
  for (Clique c = 0; c < table.count(); ++c) {
    sizes[c] = static_cast<Vertex>(table.members(c).size());
    for (Vertex v : table.members(c)) {
      mixed[c] ^= v;
      shared[v] += sizes[c] > 1;
    }
  }
  const auto update = [&](Vertex v) {
    Weight left = weights[v];
    for (Clique c : table.of(v)) left -= std::min(left, peeled.prices[c]);
    return peeled.left[v] = left;
  };
  const auto remove = [&](Vertex v) {
    peeled.left[v] = 0;
    for (Clique c : table.of(v)) {
      mixed[c] ^= v;
      if (--sizes[c] == 1 && --shared[mixed[c]] == 1) leaves.push_back(mixed[c]);
    }
  };
  for (Vertex v = 0; v < table.size(); ++v) {
    if (shared[v] <= 1) leaves.push_back(v);
  }
  for (int pass = 0; pass < kMaxPasses && !leaves.empty(); ++pass) {
    while (!leaves.empty()) {
      const Vertex v = leaves.back();
      leaves.pop_back();
      if (!peeled.left[v]) continue;
      assert(shared[v] <= 1);
      if (const Weight gain = update(v)) {
        for (Clique c : table.of(v)) peeled.prices[c] += sizes[c] > 1 ? gain : 0;
        peeled.offset += gain;
        peeled.taken.push_back(v);
      }
      remove(v);
    }
    for (Vertex v = 0; v < table.size(); ++v) {
      if (peeled.left[v] && !update(v)) remove(v);
    }
  }
  return peeled;
}

// The items for which no earlier one of `order`, which is heaviest first, can stand in. One can if
// it is in some of their cliques and in no other. Equal items are always found, and the rest as
// far as this much work for each entry allows.
inline Mask undominated(const CliqueTable& table, std::span<const Vertex> order, Work an_entry) {
  struct Watcher {
    std::uint64_t bits;
    Vertex item;
  };
  // An item is listed under its smallest clique alone, since all that it dominates are in that.
  std::vector<std::vector<Watcher>> watchers(table.count());
  std::unordered_map<std::uint64_t, Vertex> by_hash;
  by_hash.reserve(order.size());
  Mask kept(table.size());
  Work allowance = 0;
  for (Vertex v : order) {
    const auto cliques = table.of(v);
    std::uint64_t bits = 0, hash = 0;
    for (Clique c : cliques) {
      bits |= std::uint64_t{1} << (c % 64);
      hash += Random(c).next();
    }
    allowance += an_entry * std::ssize(cliques);
    const auto is_dominated = [&] {
      const auto [twin, is_new] = by_hash.try_emplace(hash, v);
      if (!is_new && std::ranges::equal(cliques, table.of(twin->second))) return true;
      for (Clique c : cliques) {
        if (allowance < 0) break;
        for (const Watcher& other : watchers[c]) {
          --allowance;
          if (other.bits & ~bits) continue;
          allowance -= 20;
          if (std::ranges::includes(cliques, table.of(other.item))) return true;
        }
      }
      return false;
    };
    kept[v] = cliques.empty() || !is_dominated();
    if (!kept[v] || cliques.empty()) continue;
    const auto size_of = [&](Clique c) { return table.members(c).size(); };
    watchers[std::ranges::min(cliques, {}, size_of)].push_back({bits, v});
  }
  return kept;
}

}  // namespace aloof
