#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>
#include <functional>
#include <string>
#include <vector>

#include "io/read/table_reader.hpp"
#include "model/analysis/analysis.hpp"
#include "model/model.hpp"

namespace frkc::detail::model {

inline const std::string plain_model = R"toml([grid]
x = { from = 0, to = 1, cells = 10 }
y = { from = 0, to = 2, cells = 10 }
[parameters]
D = 2
[fields.u]
rate = "D*laplace(u)"
initial = 0
[fields.v]
rate = "u"
initial = 1
[time]
end = 100
)toml";

/// The plain model, changed by overrides.
inline Model changed(std::vector<std::string> overrides, const std::string& more_text = "") {
  return load_string(plain_model + more_text,
                     {.overrides = std::move(overrides), .read_table = io::read_table});
}

inline std::string rate_is(const std::string& rate) { return "fields.u.rate=" + rate; }

inline std::string failure_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "no failure";
}

inline void expect_words(const std::string& message, const std::string& words) {
  EXPECT_NE(message.find(words), std::string::npos) << "'" << words << "' is not in: " << message;
}

inline std::string repeated(const std::string& text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) all += text;
  return all;
}

struct ScratchFile {
  ScratchFile(const std::string& name, const std::string& bytes)
      : path(testing::TempDir() + "frkc-" + std::to_string(getpid()) + "-" + name) {
    std::ofstream(path, std::ios::binary) << bytes;
  }
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() { std::remove(path.c_str()); }
  std::string path;
};

}  // namespace frkc::detail::model
