#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <barrier>
#include <functional>
#include <thread>
#include <vector>

#include "parallel/communicator.hpp"

namespace engine_test {

/// A rank that is a thread of this process.
class ThreadRank : public frkc::detail::Communicator {
 public:
  static void run(int ranks, const std::function<void(Communicator&)>& task) {
    Shared shared{std::barrier<>(ranks), std::vector<void*>(ranks)};
    std::vector<std::jthread> threads;
    threads.reserve(ranks);
    for (int rank = 0; rank < ranks; ++rank) {
      threads.emplace_back([&, rank] {
        ThreadRank world(shared, rank);
        task(world);
      });
    }
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return static_cast<int>(shared_.offers.size()); }
  void sum(std::span<std::int64_t> values) override { reduce(values, std::plus()); }
  void maximum(std::span<double> values) override { reduce(values, std::ranges::max); }
  void broadcast(std::string& text, int root) override {
    meet(text, [&](int rank, const std::string& theirs) {
      if (rank == root) text = theirs;
    });
  }
  void start_exchange(std::span<const frkc::detail::Message> sends,
                      std::span<const frkc::detail::Message> receives) override {
    sends_.assign(sends.begin(), sends.end());
    receives_.assign(receives.begin(), receives.end());
  }
  /// Nothing arrives before this call, so a tile that reads a halo too early gets a wrong answer.
  void finish_exchange() override {
    meet(sends_, [&](int rank, const Messages& theirs) {
      const auto sent = std::ranges::find(theirs, rank_, &frkc::detail::Message::peer);
      const auto wanted = std::ranges::find(receives_, rank, &frkc::detail::Message::peer);
      ASSERT_EQ(sent == theirs.end(), wanted == receives_.end());
      if (sent == theirs.end()) return;
      ASSERT_EQ(sent->values.size(), wanted->values.size());
      std::ranges::copy(sent->values, wanted->values.begin());
    });
  }

 private:
  using Messages = std::vector<frkc::detail::Message>;
  struct Shared {
    std::barrier<> all;
    std::vector<void*> offers;
  };

  ThreadRank(Shared& shared, int rank) : shared_(shared), rank_(rank) {}

  template <class T, class Read>
  void meet(T offer, Read read) {
    shared_.offers[rank_] = &offer;
    shared_.all.arrive_and_wait();
    for (int rank = 0; rank < size(); ++rank) read(rank, *static_cast<T*>(shared_.offers[rank]));
    shared_.all.arrive_and_wait();
  }

  template <class T, class Combine>
  void reduce(std::span<T> values, Combine combine) {
    meet(std::vector(values.begin(), values.end()), [&](int rank, const std::vector<T>& theirs) {
      for (std::size_t i = 0; i < values.size() && rank != rank_; ++i) {
        values[i] = combine(values[i], theirs[i]);
      }
    });
  }

  Shared& shared_;
  int rank_;
  Messages sends_;
  Messages receives_;
};

}  // namespace engine_test
