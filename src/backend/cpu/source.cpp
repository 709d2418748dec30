#include "backend/cpu/source.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <string_view>

namespace frkc::detail::engine {
namespace {

constexpr std::string_view preamble = R"(
typedef long long I;
typedef double V __attribute__((vector_size(8 * LANES)));
typedef double Unaligned __attribute__((vector_size(8 * LANES), aligned(8)));
typedef I W __attribute__((vector_size(8 * LANES)));
typedef decltype(V{} < V{}) M;
struct Span { I begin, end, walls; };
struct Host {
  void* vector[FUNCTIONS];
  double (*scalar)(unsigned char, double, double, double);
  double (*look_up[2])(const void*, double);
  const void* const* tables;
};
struct Cursor { double* base; const I* plane_offsets; I row_stride; };
struct Row {
  const Cursor* cursors;
  const double* uniforms;
  const Host* host;
  const Span *first_span, *end_span;
  I origin, begin, end, plane, row;
};
#ifdef __has_builtin
#define HAS_BUILTIN(name) __has_builtin(name)
#else
#define HAS_BUILTIN(name) 0
#endif
#define INLINE static inline __attribute__((always_inline))
#define BY_LANE(value) V r; for (int i = 0; i < LANES; ++i) r[i] = value; return r;
INLINE double* find(const Row& row, int number) {
  const Cursor& cursor = row.cursors[number];
  return cursor.base + cursor.plane_offsets[row.plane] + row.row * cursor.row_stride;
}
INLINE V all(double a) { return a - V{}; }
INLINE V load(const double* p) { return *(const Unaligned*)p; }
INLINE void store(double* p, V a) { *(Unaligned*)p = a; }
INLINE V truth(M holds) { return (V)(holds & (M)all(1)); }
INLINE V abs(V a) { return (V)((M)a & ~(M)all(-0.0)); }
INLINE bool any(M holds) { I r = 0; for (int i = 0; i < LANES; ++i) r |= holds[i]; return r; }
#if LANES == 8
template <int N> INLINE V window(V a, V b) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, N, N + 1, N + 2, N + 3, N + 4, N + 5, N + 6, N + 7);
#else
  return (V)__builtin_ia32_alignq512_mask((W)b, (W)a, N, W{}, 0xff);
#endif
}
INLINE V floor(V a) { V r; asm("vrndscalepd $9, %1, %0" : "=v"(r) : "v"(a)); return r; }
#elif LANES == 4
INLINE V floor(V a) { V r; asm("vroundpd $9, %1, %0" : "=x"(r) : "x"(a)); return r; }
#endif
#if LANES >= 4
INLINE V sqrt(V a) { V r; asm("vsqrtpd %1, %0" : "=v"(r) : "v"(a)); return r; }
// Clang drops an x86 builtin once it has a portable one. <immintrin.h> is too slow to compile.
INLINE V fma(V a, V b, V c) {
#if HAS_BUILTIN(__builtin_elementwise_fma)
  return __builtin_elementwise_fma(a, b, c);
#elif LANES == 8
  return __builtin_ia32_vfmaddpd512_mask(a, b, c, 0xff, 4);
#else
  return __builtin_ia32_vfmaddpd256(a, b, c);
#endif
}
#elif defined(__aarch64__)
INLINE V fma(V a, V b, V c) { BY_LANE(__builtin_fma(a[i], b[i], c[i])) }
INLINE V sqrt(V a) { BY_LANE(__builtin_sqrt(a[i])) }
INLINE V floor(V a) { BY_LANE(__builtin_floor(a[i])) }
#else
INLINE V fma(V a, V b, V c) { return a * b + c; }
#define sqrt(a) call(host, SQRT, a, a)
#define floor(a) call(host, FLOOR, a, a)
#endif
// The C library's vector exp is a call, which stalls the loop around it. This one is inlined:
// exp(x) = 2^n exp(r) with |r| <= ln(2)/2, where Taylor's series to r^13 is good to an ulp.
INLINE V exp(V x) {
  typedef unsigned long long Bits __attribute__((vector_size(8 * LANES)));
  x = x < -746 ? all(-746) : x > 710 ? all(710) : x;
  const V rounder = all(0x1.8p52 + 2046), biased = fma(x, all(1.4426950408889634), rounder);
  const V n = biased - rounder;
  const V r = fma(n, all(-1.9082149292705877e-10), fma(n, all(-0x1.62e42feep-1), x)), s = r * r;
  V even = all(1 / 479001600.0), odd = all(1 / 6227020800.0);
  even = fma(even, s, all(1 / 3628800.0)), odd = fma(odd, s, all(1 / 39916800.0));
  even = fma(even, s, all(1 / 40320.0)), odd = fma(odd, s, all(1 / 362880.0));
  even = fma(even, s, all(1 / 720.0)), odd = fma(odd, s, all(1 / 5040.0));
  even = fma(even, s, all(1 / 24.0)), odd = fma(odd, s, all(1 / 120.0));
  even = fma(even, s, all(1 / 2.0)), odd = fma(odd, s, all(1 / 6.0));
  // 2^n as two factors, so that the product overflows and underflows where exp does.
  const Bits both = (Bits)biased, half = both >> 1;
  return (1 + fma(fma(odd, r, even), s, r)) * (V)(half << 52) * (V)((both - half) << 52);
}
static __attribute__((noinline)) V by_lane(const Host* host, int function, V a, V b) {
  BY_LANE(host->scalar(function, a[i], b[i], 0))
}
INLINE V call(const Host* host, int function, V a, V b) {
  void* vector = host->vector[function];
  return vector ? ((V(*)(V, V))vector)(a, b) : by_lane(host, function, a, b);
}
static __attribute__((noinline)) V look_up(const Host* host, int slope, int table, V a) {
  BY_LANE(host->look_up[slope](host->tables[table], a[i]))
}
)";

/// With {0}, {1} and {2} for the operands, and {3} for the first operand as a condition.
std::string_view condition_pattern(Function function) {
  switch (function) {
    case Function::logical_not: return "~{3}";
    case Function::less: return "{0} < {1}";
    case Function::less_equal: return "{0} <= {1}";
    case Function::equal: return "{0} == {1}";
    case Function::not_equal: return "{0} != {1}";
    case Function::logical_and: return "{3} & ({1} != 0)";
    case Function::logical_or: return "{3} | ({1} != 0)";
    default: return {};
  }
}

std::string value_pattern(const Instruction& instruction) {
  switch (instruction.code) {
    case Code::multiply_add: return "fma({0}, {1}, {2})";
    case Code::multiply_subtract: return "fma({0}, {1}, -{2})";
    case Code::subtract_product: return "fma(-{0}, {1}, {2})";
    case Code::table: return fmt::format("look_up(host, 0, {}, {{0}})", instruction.index);
    case Code::table_slope: return fmt::format("look_up(host, 1, {}, {{0}})", instruction.index);
    case Code::variable: return "{0}";
    case Code::uniform: return fmt::format("u{}", instruction.index);
    case Code::load_first: return fmt::format("all(*p{})", instruction.index);
    case Code::load: return fmt::format("load(p{} + x + {})", instruction.index, instruction.dx);
    default: break;
  }
  switch (instruction.function) {
    case Function::negate: return "-{0}";
    case Function::sqrt: return "sqrt({0})";
    case Function::exp: return "exp({0})";
    case Function::abs: return "abs({0})";
    case Function::sign: return "{0} != {0} ? {0} : truth({0} > 0) - truth({0} < 0)";
    case Function::floor: return "floor({0})";
    case Function::add: return "{0} + {1}";
    case Function::subtract: return "{0} - {1}";
    case Function::multiply: return "{0} * {1}";
    case Function::divide: return "{0} / {1}";
    case Function::min: return "({0} < {1}) | ({0} != {0}) ? {0} : {1}";
    case Function::max: return "({0} > {1}) | ({0} != {0}) ? {0} : {1}";
    case Function::select: return "{3} ? {1} : {2}";
    default:
      return fmt::format("call(host, {}, {{0}}, {{{}}})", static_cast<int>(instruction.function),
                         arity(instruction.function) - 1);
  }
}

bool is_condition(const Instruction& instruction) {
  return instruction.code == Code::function && !condition_pattern(instruction.function).empty();
}

std::string statement(const Program& program, int position) {
  const Instruction& instruction = program[position];
  const std::array<int, 3>& operands = instruction.operands;
  const auto holds = [&](int at) {
    if (at < 0) return std::string();
    return is_condition(program[at]) ? fmt::format("m{}", at) : fmt::format("(v{} != 0)", at);
  };
  const auto filled = [&](std::string_view pattern) {
    const auto name = [&](int i) { return fmt::format("v{}", operands[i]); };
    return fmt::format(fmt::runtime(pattern), name(0), name(1), name(2), holds(operands[0]));
  };
  switch (instruction.code) {
    case Code::store: return fmt::format("store(p{} + x, v{});", instruction.index, operands[0]);
    case Code::repeat:
      return fmt::format("for (M m{0} = {1}; any(m{0});) {{", position, holds(operands[0]));
    case Code::advance:
      return fmt::format("v{0} = m{2} ? v{1} : v{0};", operands[0], operands[1], operands[2]);
    case Code::go_on: return fmt::format("m{} &= {}; }}", operands[0], holds(operands[1]));
    default: break;
  }
  if (is_condition(instruction)) {
    return fmt::format("M m{0} = {1}; V v{0} = truth(m{0});", position,
                       filled(condition_pattern(instruction.function)));
  }
  return fmt::format("V v{} = {};", position, filled(value_pattern(instruction)));
}

/// Every unaligned 512-bit load straddles two cache lines. So a row that is read along x keeps
/// three whole vectors in registers, and shuffles its neighbours out of them.
std::set<int> sliding_rows(const Program& program, int lanes) {
  constexpr std::size_t registers_to_spare = 6;
  std::set<int> rows;
  for (const Instruction& instruction : program) {
    const bool along_x = instruction.code == Code::load && instruction.dx != 0;
    if (lanes == 8 && along_x && rows.size() < registers_to_spare) rows.insert(instruction.index);
  }
  return rows;
}

std::string slid_load(const Instruction& load, int position) {
  if (load.dx == 0) return fmt::format("V v{} = here{};", position, load.index);
  return fmt::format(fmt::runtime(load.dx < 0 ? "V v{0} = window<LANES + {2}>(behind{1}, here{1});"
                                              : "V v{0} = window<{2}>(here{1}, ahead{1});"),
                     position, load.index, load.dx);
}

std::string loop_over_span(const Program& program, int lanes, bool common) {
  constexpr std::size_t longest_unrolled = 64;
  const std::set<int> sliding = sliding_rows(program, lanes);
  std::string text = "      if (x >= end) continue;\n";
  const auto for_sliding = [&](std::string_view pattern) {
    for (const int row : sliding) text += fmt::format(fmt::runtime(pattern), row);
  };
  for_sliding("      V behind{0} = load(p{0} + x - LANES), here{0} = load(p{0} + x);\n");
  if (common && program.size() <= longest_unrolled) text += "#pragma GCC unroll 4\n";
  text += "      for (; x < end; x += LANES) {\n";
  for_sliding("        V ahead{0} = load(p{0} + x + LANES);\n");
  for (int position = 0; position < std::ssize(program); ++position) {
    const Instruction& instruction = program[position];
    const bool slid = instruction.code == Code::load && sliding.contains(instruction.index) &&
                      std::abs(instruction.dx) < lanes;
    text += fmt::format("        {}\n",
                        slid ? slid_load(instruction, position) : statement(program, position));
  }
  for_sliding("        behind{0} = here{0}, here{0} = ahead{0};\n");
  return text + "      }\n";
}

std::string pass_source(const PassCode& pass, std::size_t number, int lanes) {
  std::set<int> rows;
  std::set<int> uniforms;
  for (const Instruction& instruction : pass.programs.back()) {
    const Code code = instruction.code;
    if (code == Code::uniform) uniforms.insert(instruction.index);
    if (code >= Code::load && code <= Code::store) {
      rows.insert(instruction.index);
    }
  }
  std::string text = fmt::format("extern \"C\" void frkc_pass_{}(const Row& row) {{\n", number);
  for (const int row : rows) text += fmt::format("  double* const p{0} = find(row, {0});\n", row);
  for (const int index : uniforms) {
    text += fmt::format("  const V u{0} = all(row.uniforms[{0}]);\n", index);
  }
  text += R"(  const Host* const host = row.host;
  for (const Span* span = row.first_span; span != row.end_span; ++span) {
    I x = (span->begin > row.begin ? span->begin : row.begin) - row.origin;
    const I end = (span->end < row.end ? span->end : row.end) - row.origin;
)";
  const auto& programs = pass.programs;
  for (const Program& program : programs) {
    if (&*std::find(programs.begin(), programs.end(), program) != &program) continue;
    unsigned served = 0;
    for (int walls = 0; walls < sweep::wall_kinds; ++walls) {
      served |= unsigned{programs[walls] == program} << walls;
    }
    text += fmt::format("    if ({} >> span->walls & 1) {{\n{}      continue;\n    }}\n", served,
                        loop_over_span(program, lanes, (served & 1) != 0));
  }
  return text + "  }\n}\n";
}

}  // namespace

std::string generate_source(const std::vector<PassCode>& passes, int lanes) {
  std::string text =
      fmt::format("#define LANES {}\n#define FUNCTIONS {}\n#define SQRT {}\n#define FLOOR {}\n{}",
                  lanes, HostFunctions::count, static_cast<int>(Function::sqrt),
                  static_cast<int>(Function::floor), preamble);
  for (std::size_t pass = 0; pass < passes.size(); ++pass)
    text += pass_source(passes[pass], pass, lanes);
  return text;
}

HostFunctions host_functions(int lanes) {
  HostFunctions host{.scalar = apply,
                     .look_up = {[](const Table& table, double at) { return table.value(at); },
                                 [](const Table& table, double at) { return table.slope(at); }}};
#if defined(__x86_64__)
  static void* const library = dlopen("libmvec.so.1", RTLD_NOW | RTLD_LOCAL);
  if (!library) return host;
  using enum Function;
  const std::pair<Function, const char*> names[] = {
      {sin, "sin"},     {cos, "cos"},   {tan, "tan"},   {asin, "asin"},  {acos, "acos"},
      {atan, "atan"},   {sinh, "sinh"}, {cosh, "cosh"}, {tanh, "tanh"},  {log, "log"},
      {log10, "log10"}, {erf, "erf"},   {power, "pow"}, {atan2, "atan2"}};
  // Names by the x86-64 vector function ABI. Its 512-bit forms check the CPU for themselves.
  const char instruction_set = lanes == 8 ? 'e' : lanes == 4 ? 'd' : 'b';
  for (const auto& [function, name] : names) {
    const std::string symbol = fmt::format("_ZGV{}N{}{}_{}", instruction_set, lanes,
                                           std::string(arity(function), 'v'), name);
    host.vector[static_cast<int>(function)] = dlsym(library, symbol.c_str());
  }
#else
  static_cast<void>(lanes);
#endif
  return host;
}

}  // namespace frkc::detail::engine
