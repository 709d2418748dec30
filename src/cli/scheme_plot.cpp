// The panels follow figures 1 and 2 of O'Sullivan (2015).
#include "cli/scheme_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <string_view>
#include <vector>

namespace frkc::detail::cli {
namespace {

using Modulus = std::function<double(double x, double y)>;

constexpr std::string_view damped_colour = "#1f5fa8";
constexpr std::string_view undamped_colour = "#d9822b";

/// One rectangle of the picture, with its own vertical range. All share the horizontal one.
class SchemePanel {
 public:
  static constexpr int left = 70;
  static constexpr int width = 800;
  static constexpr int height = 200;
  static constexpr int pitch = 270;

  SchemePanel(int index, const Scheme& scheme, double low, double high)
      : top_(80 + index * pitch),
        beta_(scheme.beta()),
        from_(-undamped_beta(scheme) * 1.02 - 0.3),
        to_(0.02 * beta_ + 0.3),
        low_(low),
        high_(high) {}

  static double undamped_beta(const Scheme& scheme) {
    return scheme.beta() / (1 - scheme.damping() / scheme.order());
  }

  void label_level(double value, std::string_view label) {
    svg_ += fmt::format(
        "<path d='M{} {:.1f}h{}' stroke='#888' stroke-dasharray='1 3'/>"
        "<text x='{}' y='{:.1f}' text-anchor='end'>{}</text>\n",
        left, down(value), width, left - 6, down(value) + 4, label);
  }

  /// Draws f on [-extent, 0]. Where samples crowd, each column of pixels keeps its extremes.
  void curve(const std::function<double(double)>& f, double extent, int degree,
             std::string_view colour) {
    const int count = std::max(8 * degree, 4 * width);
    std::string points;
    std::vector<double> column;
    for (int k = 0; k <= count; ++k) {
      const auto x_of = [&](int i) {
        return extent * (std::cos(std::numbers::pi * i / count) - 1) / 2;
      };
      column.push_back(down(f(x_of(k))));
      if (k < count && std::floor(2 * across(x_of(k + 1))) == std::floor(2 * across(x_of(k)))) {
        continue;
      }
      const auto [least, most] = std::minmax_element(column.begin(), column.end());
      points += fmt::format("{0:.1f},{1:.1f} {0:.1f},{2:.1f} ", across(x_of(k)),
                            *std::min(least, most), *std::max(least, most));
      column.clear();
    }
    svg_ += fmt::format("<polyline fill='none' stroke='{}' points='{}'/>\n", colour, points);
  }

  /// Fills the points with |R| <= 1 between the real axis and `edge`, a column at a time.
  void region(const Modulus& modulus, double edge, std::string_view colour) {
    constexpr int rows = 50;
    std::string path;
    for (int column = 0; column < 2 * width; ++column) {
      const double x = from_ + (to_ - from_) * (column + 0.5) / (2 * width);
      const auto mark = [&](char command, double row) {
        path += fmt::format("{}{:.2f} {:.1f}", command, across(x), down(edge * row / rows));
      };
      double before = modulus(x, 0);
      if (before <= 1) mark('M', 0);
      for (int row = 1; row <= rows; ++row) {
        const double here = modulus(x, edge * row / rows);
        if ((before <= 1) != (here <= 1)) {
          const double part = (1 - before) / (here - before);
          mark(here <= 1 ? 'M' : 'L', row - 1 + (std::isfinite(part) ? part : 0));
        }
        before = here;
      }
      if (before <= 1) mark('L', rows);
    }
    svg_ +=
        fmt::format("<path fill='none' stroke='{}' stroke-width='0.8' d='{}'/>\n", colour, path);
  }

  [[nodiscard]] std::string finish(std::string_view title) const {
    std::string svg = svg_ + fmt::format(
                                 "<rect x='{0}' y='{1}' width='{2}' height='{3}' fill='none' "
                                 "stroke='black'/><text x='{0}' y='{4}'>{5}</text>\n",
                                 left, top_, width, height, top_ - 8, title);
    for (int quarter = 0; quarter <= 4; ++quarter) {
      const double x = beta_ * -quarter / 4;
      svg += fmt::format(
          "<path d='M{0:.1f} {1}v5' stroke='black'/>"
          "<text x='{0:.1f}' y='{2}' text-anchor='middle'>{3:.5g}</text>\n",
          across(x), top_ + height, top_ + height + 20, x);
    }
    return svg;
  }

 private:
  [[nodiscard]] double across(double x) const { return left + width * (x - from_) / (to_ - from_); }
  [[nodiscard]] double down(double value) const {
    const double part = (high_ - value) / (high_ - low_);
    return top_ + height * (part > 0 ? std::min(part, 1.0) : 0.0);
  }

  int top_;
  double beta_;
  double from_;
  double to_;
  double low_;
  double high_;
  std::string svg_;
};

/// Equation (4), on the interval that it has without damping.
Modulus undamped_modulus(const Scheme& scheme) {
  return [&scheme](double x, double y) {
    const std::complex<double> z(x, y);
    const auto angle = std::acos(1.0 + 2.0 * z / SchemePanel::undamped_beta(scheme));
    std::complex<double> sum = scheme.pattern()[0];
    for (int k = 1; k <= scheme.order(); ++k) {
      sum += 2 * scheme.pattern()[k] * std::cos(angle * double(k * scheme.segments()));
    }
    return std::abs(sum);
  };
}

/// A little more than the height of the region above the interval.
double region_height(const Scheme& scheme, const Modulus& modulus) {
  double height = 1;
  // Each root lies in a piece of the region, which may be an island.
  for (const std::complex<double> a : scheme.stages()) height = std::max(height, (1.0 / a).imag());
  for (int k = 0; k <= 500; ++k) {
    while (modulus(-scheme.beta() * k / 500, height) <= 1) height *= 1.05;
  }
  return std::ceil(1.08 * height);
}

std::string amplification_panel(const Scheme& scheme) {
  const int stages = static_cast<int>(scheme.stages().size());
  const double square = 2 * std::log10(stages);
  const int decades = static_cast<int>(std::max(square, std::log10(scheme.amplification()))) + 1;
  SchemePanel panel(2, scheme, -0.5, decades);
  for (int decade = 0; decade <= decades; decade += 1 + decades / 8) {
    panel.label_level(decade, fmt::format("1e{}", decade));
  }
  panel.curve([&](double x) { return std::log10(scheme.amplification(x)); }, scheme.beta(), stages,
              damped_colour);
  panel.curve([&](double) { return square; }, scheme.beta(), 1, "black");
  return panel.finish("Internal amplification Q(x); the level line is L²");
}

}  // namespace

std::string scheme_picture(const Scheme& scheme) {
  const int stages = static_cast<int>(scheme.stages().size());
  const Modulus damped = [&](double x, double y) { return std::abs(scheme.stability({x, y})); };
  const Modulus undamped = undamped_modulus(scheme);

  SchemePanel axis(0, scheme, 0, 1.1);
  for (const double level : {0.0, 0.5, 1.0}) axis.label_level(level, fmt::format("{}", level));
  axis.curve([&](double x) { return undamped(x, 0); }, SchemePanel::undamped_beta(scheme), stages,
             undamped_colour);
  axis.curve([&](double x) { return damped(x, 0); }, scheme.beta(), stages, damped_colour);

  const double height = std::max(region_height(scheme, damped), region_height(scheme, undamped));
  SchemePanel plane(1, scheme, -height, height);
  plane.region(damped, height, damped_colour);
  plane.region(undamped, -height, undamped_colour);
  for (const double level : {-height, 0.0, height}) {
    plane.label_level(level, fmt::format("{}i", level));
  }

  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 900 870' width='900' height='870' "
      "font-family='sans-serif' font-size='13'>\n<rect width='900' height='870' fill='white'/>\n"
      "<text x='{}' y='32' font-size='16'>N = {}, M = {}, gamma = {:.5g}: <tspan fill='{}'>damping "
      "{}</tspan> and <tspan fill='{}'>no damping</tspan></text>\n{}{}{}</svg>\n",
      SchemePanel::left, scheme.order(), scheme.segments(), scheme.gamma(), damped_colour,
      scheme.damping(), undamped_colour, axis.finish("|R(x)| on the real axis"),
      plane.finish("Stability region |R(z)| ≤ 1; each half mirrors in the real axis"),
      amplification_panel(scheme));
}

}  // namespace frkc::detail::cli
