// Reads the input as arrays of several shapes and as tables. Only a ReadError may come of it.
#include <sys/mman.h>
#include <unistd.h>

#include <cstddef>
#include <cstdlib>
#include <string>
#include <vector>

#include "io/read/array_reader.hpp"
#include "io/read/table_reader.hpp"

namespace {

template <class Action>
void attempt(const Action& action) {
  try {
    action();
  } catch (const frkc::detail::io::ReadError&) {
    return;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace frkc::detail;
  static const int file = memfd_create("input", 0);
  static const std::string path = "/proc/self/fd/" + std::to_string(file);
  if (ftruncate(file, 0) != 0 || pwrite(file, data, size, 0) < 0) std::abort();
  int dimensions = 0;
  for (const Index& cells : {Index{3, 1, 1}, Index{3, 2, 1}, Index{2, 1, 2}}) {
    attempt([&] {
      const auto reader = io::open_array(path, ++dimensions, cells);
      for (const Box& box : {Box{{1, 0, cells[2] - 1}, cells}, Box{.end = cells}}) {
        std::vector<double> values(box.cells());
        reader->read(box, values);
      }
    });
  }
  attempt([] { static_cast<void>(io::read_table(path, {})); });
  attempt([] { static_cast<void>(io::read_table(path, {"a", "b"})); });
  return 0;
}
