#include "parallel/mpi/mpi_communicator.hpp"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstring>
#include <limits>
#include <numeric>
#include <thread>
#include <vector>

#include "parallel/mpi/mpi_file.hpp"

namespace frkc::detail {
namespace {

/// MPI counts in ints, so longer arrays go in parts.
template <class Value, class Transfer>
void in_parts(std::span<Value> values, Transfer transfer) {
  constexpr std::size_t most = std::size_t{1} << 27;
  do {
    const std::size_t count = std::min(values.size(), most);
    transfer(values.data(), static_cast<int>(count));
    values = values.subspan(count);
  } while (!values.empty());
}

/// An error in any of these calls is fatal to all ranks, which is MPI's default.
class MpiCommunicator final : public Communicator {
 public:
  MpiCommunicator() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    MPI_Comm_dup(MPI_COMM_WORLD, &last_resort_);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node_);
    MPI_Comm_size(node_, &ranks_on_node_);
    if (size_ > 1) latency_ = measure_latency();
  }
  ~MpiCommunicator() override { MPI_Finalize(); }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] int ranks_on_node() const override { return ranks_on_node_; }
  [[nodiscard]] double latency_seconds() const override { return latency_; }
  [[nodiscard]] Traffic traffic() const override { return traffic_; }

  [[nodiscard]] std::string library() const override {
    std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
    int length = 0;
    MPI_Get_library_version(text.data(), &length);
    std::string name(text.data(), std::strcspn(text.data(), ",\n"));
    std::erase(name, '\t');
    return name;
  }

  void sum(std::span<std::int64_t> values) override {
    words_.assign(values.begin(), values.end());
    words_.insert(words_.end(), {votes_.stop, votes_.checkpoint});
    reduce(std::span(words_), MPI_INT64_T, MPI_SUM);
    std::copy_n(words_.begin(), values.size(), values.begin());
    tally_ = {words_[values.size()], words_.back()};
  }
  void maximum(std::span<double> values) override { reduce(values, MPI_DOUBLE, MPI_MAX); }

  void broadcast(std::string& text, int root) override {
    std::uint64_t length = text.size();
    MPI_Bcast(&length, 1, MPI_UINT64_T, root, MPI_COMM_WORLD);
    text.resize(length);
    in_parts(std::span(text), [root](char* part, int count) {
      MPI_Bcast(part, count, MPI_CHAR, root, MPI_COMM_WORLD);
    });
  }

  std::vector<std::int64_t> gather_on_node(const std::vector<std::int64_t>& values) override {
    const int count = static_cast<int>(values.size());
    std::vector<int> counts(ranks_on_node_);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, node_);
    std::vector<int> starts(ranks_on_node_);
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    std::vector<std::int64_t> all(starts.back() + counts.back());
    if (all.empty()) return all;
    MPI_Allgatherv(values.data(), count, MPI_INT64_T, all.data(), counts.data(), starts.data(),
                   MPI_INT64_T, node_);
    return all;
  }

  void start_exchange(std::span<const Message> sends, std::span<const Message> receives) override {
    for (const Message& message : receives) {
      in_parts(message.values, [&](double* part, int count) {
        MPI_Irecv(part, count, MPI_DOUBLE, message.peer, 0, MPI_COMM_WORLD,
                  &pending_.emplace_back());
      });
    }
    for (const Message& message : sends) {
      in_parts(message.values, [&](double* part, int count) {
        MPI_Isend(part, count, MPI_DOUBLE, message.peer, 0, MPI_COMM_WORLD,
                  &pending_.emplace_back());
      });
      ++traffic_.messages;
      traffic_.bytes += static_cast<std::int64_t>(message.values.size_bytes());
    }
  }

  void finish_exchange() override {
    MPI_Waitall(static_cast<int>(pending_.size()), pending_.data(), MPI_STATUSES_IGNORE);
    pending_.clear();
  }

  std::string write_blocks(const std::string& path, const Index& cells, const Box& block,
                           std::span<const FileArray> arrays) override {
    return write_blocks_collectively(MPI_COMM_WORLD, path, cells, block, arrays);
  }

  bool all_gave_up() override {
    MPI_Request barrier = MPI_REQUEST_NULL;
    MPI_Ibarrier(last_resort_, &barrier);
    const double deadline = MPI_Wtime() + 3;
    int done = 0;
    while (done == 0 && MPI_Wtime() < deadline) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    }
    return done != 0;
  }

  void abort(int status) override { MPI_Abort(MPI_COMM_WORLD, status); }

 private:
  template <class Value>
  void reduce(std::span<Value> values, MPI_Datatype type, MPI_Op operation) {
    in_parts(values, [&](Value* part, int count) {
      MPI_Allreduce(MPI_IN_PLACE, part, count, type, operation, MPI_COMM_WORLD);
    });
    ++traffic_.reductions;
  }

  /// Messages go round a ring, which crosses between nodes. The slowest rank's best lap counts.
  [[nodiscard]] double measure_latency() const {
    constexpr int laps = 4;
    constexpr int messages = 4;
    double best = std::numeric_limits<double>::infinity();
    for (int lap = 0; lap < laps; ++lap) {
      const double start = MPI_Wtime();
      for (int message = 0; message < messages; ++message) {
        MPI_Sendrecv(nullptr, 0, MPI_CHAR, (rank_ + 1) % size_, 1, nullptr, 0, MPI_CHAR,
                     (rank_ + size_ - 1) % size_, 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      }
      best = std::min(best, (MPI_Wtime() - start) / messages);
    }
    MPI_Allreduce(MPI_IN_PLACE, &best, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return best;
  }

  int rank_ = 0;
  int size_ = 1;
  int ranks_on_node_ = 1;
  double latency_ = 0;
  Traffic traffic_;
  std::vector<std::int64_t> words_;
  std::vector<MPI_Request> pending_;
  MPI_Comm node_ = MPI_COMM_NULL;
  /// Apart from the world, on which other ranks may be waiting in another call.
  MPI_Comm last_resort_ = MPI_COMM_NULL;
};

}  // namespace

std::unique_ptr<Communicator> join_mpi_world() { return std::make_unique<MpiCommunicator>(); }

}  // namespace frkc::detail
