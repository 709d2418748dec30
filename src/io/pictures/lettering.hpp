// Labels for pictures, drawn with strokes so that no font need be installed.
#pragma once

#include <string_view>

#include "io/pictures/canvas.hpp"

namespace frkc::detail::io {

[[nodiscard]] int label_width(std::string_view text);

/// Centres the text's height on `place`. With `align` 0 it starts there, and with 1 it ends there.
/// Greek letters are spelt out, and other characters beyond ASCII become their numbers.
void draw_label(Canvas& canvas, std::string_view text, Point place, double align);

}  // namespace frkc::detail::io
