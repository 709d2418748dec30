// The first byte chooses the places in a sound model that the lines after it fill.
#include <cstddef>
#include <sstream>

#include "exercise.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const std::string model = R"toml(
    grid = { x = { from = 0, to = 1, cells = 4 }, y = { from = 0, to = 1, cells = 3 }, mask = 1 }
    parameters = { D = 2 }
    tables = { p = { file = "p.csv" } }
    helpers = { h = "u*x", k = { file = "k.npy" }, m = "laplace(v)" }
    fields.u = { rate = "D*laplace(u) + h", initial = 0 }
    fields.v = { rate = "u", initial = "k" }
    time.end = 10)toml";
  static const std::vector<std::string> keys{"fields.u.rate=",
                                             "helpers.h=",
                                             "fields.u.boundary.all.flux=",
                                             "fields.u.initial=",
                                             "probes.a=",
                                             "until=",
                                             "mask=",
                                             ""};
  if (size == 0) return 0;
  std::istringstream lines({data + 1, size - 1});
  std::vector<std::string> overrides;
  std::size_t place = static_cast<unsigned char>(data[0]);
  for (std::string line; std::getline(lines, line);) {
    overrides.push_back(keys[place++ % keys.size()] + line);
  }
  exercise(model, overrides);
  return 0;
}
