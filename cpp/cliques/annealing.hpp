// Simulated annealing on the cliques. A random item comes in, and the holders of its cliques go
// out, by the Metropolis rule. A move costs the item's cliques, however many neighbours it has.
#pragma once

#include <cassert>
#include <cmath>

#include "cliques/table.hpp"
#include "common/random.hpp"

namespace aloof {

class CliqueAnnealing {
 public:
  // It starts from the empty set. Every item must be in some clique.
  CliqueAnnealing(const CliqueTable& table, Weights weights, std::uint64_t seed)
      : table_(table),
        weights_(weights.begin(), weights.end()),
        random_(seed),
        holders_(table.count(), -1),
        counted_(table.size()),
        best_(table.size()),
        is_changed_(table.size()) {}

  Weight best_value() const { return best_value_; }
  const Mask& best() const { return best_; }

  void run(Work work, double temperature) {
    Vector<double> slacks(kSlacks);
    for (int i = 0; i < kSlacks; ++i) slacks[i] = -temperature * std::log((i + 0.5) / kSlacks);
    while (work > 0) {
      const Vertex v = random_.below(table_.size());
      const double affordable = weights_[v] + slacks[random_.below(kSlacks)];
      double loss = 0;
      ++move_;
      work -= 10;
      for (Clique c : table_.of(v)) {
        const Vertex holder = holders_[c];
        work -= 4;
        if (holder < 0 || counted_[holder] == move_) continue;
        counted_[holder] = move_;
        loss += weights_[holder];
        if (loss > affordable) break;
      }
      if (loss > affordable || is_chosen(v)) continue;
      insert(v);
      work -= 20 + 10 * std::ssize(table_.of(v));
    }
  }

 private:
  static constexpr int kSlacks = 4096;

  bool is_chosen(Vertex v) const { return holders_[table_.of(v)[0]] == v; }

  void insert(Vertex v) {
    for (Clique c : table_.of(v)) {
      if (holders_[c] >= 0) set(holders_[c], false);
    }
    set(v, true);
    if (value_ <= best_value_) return;
    best_value_ = value_;
    for (Vertex u : changed_) {
      best_[u] = is_chosen(u);
      is_changed_[u] = 0;
    }
    changed_.clear();
  }

  void set(Vertex v, bool chosen) {
    assert(is_chosen(v) != chosen);
    for (Clique c : table_.of(v)) holders_[c] = chosen ? v : -1;
    value_ += chosen ? weights_[v] : -weights_[v];
    if (!is_changed_[v]) changed_.push_back(v);
    is_changed_[v] = 1;
  }

  const CliqueTable& table_;
  const Vector<Weight> weights_;
  Random random_;
  Vector<Vertex> holders_, changed_;
  Vector<std::int64_t> counted_;  // The last move that counted each holder's weight.
  std::int64_t move_ = 0;
  Weight value_ = 0, best_value_ = 0;
  Mask best_, is_changed_;
};

}  // namespace aloof
