#include "schemes/splitting.hpp"

#include <array>
#include <stdexcept>

#include "schemes/multiprecision.hpp"

namespace frkc::detail::schemes {
namespace {

/// Each sequence is symmetric, so this is its first half and its middle. From the last table of
/// O'Sullivan (2015), after Strang (1968), Castella et al. (2009) and Blanes et al. (2013).
std::vector<WideComplex> first_half(int order) {
  const auto thirtieths = [](int real, int imag) { return WideComplex(real, imag) / Wide(30); };
  if (order == 2) return {thirtieths(15, 0)};
  if (order == 4) return {thirtieths(3, -1), thirtieths(8, 4), thirtieths(8, -6)};
  if (order != 6) throw std::invalid_argument("a splitting has order 2, 4 or 6");
  constexpr std::array<std::array<const char*, 2>, 9> table{{
      {"0.02469487608701806464091086499684224783860",
       "-0.00787479556290687705817157794952694216320"},
      {"0.06381347402130269977936630418820014696320",
       "0.03536576103414332780462940464971474181270"},
      {"0.06842509403031644197039700782174468405850",
       "-0.06226224445074867699533254064444759604610"},
      {"0.08804770109226783762699719586940866757720",
       "0.04547387150229870438376254918797742644469"},
      {"0.02368961112984706069614191247000936432533",
       "0.00962432606408962405769803529063730666395"},
      {"0.04272972238677338220296430057707421855388",
       "-0.03399440392395761055408394845784435826499"},
      {"0.12233468631684577296042851700196256307880",
       "-0.01043585907975251066938082710059054955178"},
      {"0.04189843282969388604353685060726223976426",
       "0.06936249263169638427515817430714426213030"},
      {"0.04873280421186970815851409293499173568080",
       "-0.09051829642972473048855853856612858205130"},
  }};
  std::vector<WideComplex> flows;
  flows.reserve(table.size());
  for (const auto& [real, imag] : table) flows.emplace_back(Wide(real), Wide(imag));
  return flows;
}

}  // namespace

std::vector<Precise> reaction_flow_lengths(int order) {
  const std::vector<WideComplex> half = first_half(order);
  // Strang's sequence has a linear flow in its middle.
  std::vector<Precise> flows(order == 2 ? 2 : 2 * half.size() - 1);
  for (std::size_t k = 0; k < half.size(); ++k) {
    flows[k] = flows[flows.size() - 1 - k] = to_precise(half[k]);
  }
  return flows;
}

}  // namespace frkc::detail::schemes
