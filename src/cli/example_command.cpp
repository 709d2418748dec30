// `frkc example`, which lists or prints the built-in models.
#include <fmt/format.h>

#include <map>
#include <stdexcept>
#include <string_view>

#include "cli/commands.hpp"
#include "model/error.hpp"

namespace frkc::detail::cli {
namespace {

std::string_view example_title(std::string_view text) {
  constexpr std::string_view key = "title = \"";
  const std::size_t found = text.find(key);
  if (found == std::string_view::npos) return {};
  text.remove_prefix(found + key.size());
  return text.substr(0, text.find('"'));
}

}  // namespace

void example_command(const std::string& name) {
  const std::map<std::string, std::string_view> examples{
#include "examples.inc"
  };
  if (name.empty()) {
    for (const auto& [known, text] : examples) fmt::print("{:<22}{}\n", known, example_title(text));
    fmt::print("\nTo try one: frkc example NAME > model.toml && frkc run model.toml\n");
    return;
  }
  const auto found = examples.find(name);
  if (found == examples.end()) {
    std::vector<std::string> names;
    names.reserve(examples.size());
    for (const auto& example : examples) names.push_back(example.first);
    throw std::invalid_argument(
        fmt::format(R"(there is no example "{}"; did you mean "{}"? `frkc example` lists them)",
                    name, model::nearest_name(name, names)));
  }
  fmt::print("{}", found->second);
}

}  // namespace frkc::detail::cli
