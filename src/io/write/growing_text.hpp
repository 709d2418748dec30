// A text file that gains lines before a fixed ending, and can be read at any moment.
#pragma once

#include <frkc/model.hpp>
#include <string>
#include <string_view>

#include "io/write/output_folder.hpp"

namespace frkc::detail::io {

class GrowingText {
 public:
  GrowingText(OutputFolder& folder, const std::string& name, const std::string& start,
              std::string_view ending = {})
      : ending_(ending),
        file_(folder.write(name, start + ending_)),
        end_(static_cast<std::int64_t>(start.size())) {}

  void append(const std::string& line) {
    try {
      file_.write(end_, line + ending_);
    } catch (const OutputError&) {
      // Half a number would read as another number.
      file_.truncate(end_ + static_cast<std::int64_t>(ending_.size()));
      file_.write(end_, ending_);
      throw;
    }
    end_ += static_cast<std::int64_t>(line.size());
  }

  void sync() { file_.sync(); }

 private:
  std::string ending_;
  OutputFile file_;
  std::int64_t end_;
};

}  // namespace frkc::detail::io
