// The caller's side of a run: targets, outputs, events, the observer and the report.
#include <algorithm>
#include <frkc/integrator.hpp>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string_view>

#include "integrate/events.hpp"
#include "integrate/marcher.hpp"

namespace frkc {

namespace integrate = detail::integrate;

template <class Real>
class Integrator<Real>::Driver {
 public:
  Driver(Executor<Real>& executor, Real start, Real end, const Options& options,
         SlotCallbacks<Real> callbacks)
      : callbacks_(std::move(callbacks)),
        ranks_(callbacks_.reduce),
        marcher_(executor, start, options, callbacks_, ranks_),
        schedule_(start, end, options),
        events_(std::move(callbacks_.events), ranks_),
        controlled_(options.steps == 0),
        max_steps_(options.max_steps > 0 ? options.max_steps : options.steps + 10'000'000) {
    if (!callbacks_.output_times.empty() && !callbacks_.on_output) {
      throw std::invalid_argument("output_times is given without on_output");
    }
    for (Real& time : callbacks_.output_times) {
      time = schedule_.within("output_times holds a time that", time, start, end);
    }
    schedule_.sort(callbacks_.output_times);
    if (schedule_.is_stop(start)) marcher_.note_jump();
  }

  [[nodiscard]] const integrate::Marcher<Real>& marcher() const { return marcher_; }
  [[nodiscard]] Real end() const { return schedule_.end(); }

  Status step(Real limit) {
    limit = schedule_.within("limit", limit, time(), end());
    return guarded([&] {
      prime();
      if (time() != limit) take_step(boundary(limit), controlled_);
    });
  }

  Status advance_to(Real target) {
    return march(schedule_.within("time", target, time(), end()), false);
  }

  Status super_step(Real length) {
    if (!(length >= 0) || !integrate::is_finite(length)) {
      integrate::refuse("length", length, "finite and not negative");
    }
    const Real target = time() + schedule_.direction() * length;
    // Many equal lengths add up to the end only roughly.
    if (integrate::magnitude(target - end()) <= Real(1e-6) * length) return march(end(), true);
    return march(schedule_.within("length gives a time that", target, time(), end()), true);
  }

  void restart(Real to) {
    if (!integrate::is_finite(to) || schedule_.before(end(), to)) {
      integrate::refuse("time", to, "finite, and not beyond the end");
    }
    if (to != time()) {
      const std::vector<Real>& times = callbacks_.output_times;
      outputs_done_ =
          std::lower_bound(times.begin(), times.end(), to, schedule_.order()) - times.begin();
    }
    marcher_.restart(to);
    if (schedule_.is_stop(to)) marcher_.note_jump();
    primed_ = false;
  }

  Status interpolate(Real at, Slot target) {
    if (target != output_slot && (target < first_free_slot || target >= slot_count)) {
      integrate::refuse("target", target, "output_slot or a free slot");
    }
    const Real from = marcher_.has_dense_output() ? marcher_.last_step().from : time();
    at = schedule_.within("time", at, from, time());
    try {
      marcher_.interpolate(at, target);
    } catch (const integrate::Failure& failure) {
      return fail(failure.cause);
    }
    return Status::ok;
  }

  double spectral_radius() {
    try {
      return marcher_.spectral_radius(time() == end() ? Boundary{end()} : boundary(end()),
                                      controlled_);
    } catch (const integrate::Failure&) {
      return std::numeric_limits<double>::quiet_NaN();
    }
  }

  [[nodiscard]] BasicResult<Real> result() const {
    return {status_,
            time(),
            message_,
            marcher_.traits().name,
            marcher_.statistics(),
            roots_,
            marcher_.warnings()};
  }

  Memory<Real> memory() {
    Memory<Real> memory;
    std::uint32_t live = 0;
    for (const Slot slot : marcher_.live_slots()) live |= 1U << slot;
    remember(live, [&](const char* name, auto value) { memory.emplace_back(name, Real(value)); });
    return memory;
  }

  void resume(const Memory<Real>& memory) {
    const auto find = [&](const char* name) {
      const auto named = [&](const auto& entry) { return entry.first == name; };
      const auto entry = std::find_if(memory.begin(), memory.end(), named);
      // Not in the memory of version 0.1.0.
      if (entry == memory.end() && std::string_view(name) == "had_slope") return Real(0);
      if (entry == memory.end() || !integrate::is_finite(entry->second)) {
        throw std::invalid_argument(std::string("memory has no finite value for ") + name);
      }
      return entry->second;
    };
    std::uint32_t live = 0;
    remember(live, [&](const char* name, auto /*value*/) { find(name); });
    if (schedule_.before(end(), find("time"))) {
      integrate::refuse("memory holds a time that", find("time"), "before the end");
    }
    remember(live, [&]<class Value>(const char* name, Value& value) {
      value = static_cast<Value>(find(name));
    });
    std::vector<Slot> slots;
    for (Slot slot = 0; slot < slot_count; ++slot) {
      if ((live >> slot & 1) != 0) slots.push_back(slot);
    }
    marcher_.resume(slots);
    primed_ = false;
  }

 private:
  using Boundary = integrate::Boundary<Real>;

  [[nodiscard]] Real time() const { return marcher_.time(); }

  [[nodiscard]] Boundary boundary(Real limit) const {
    return controlled_ ? schedule_.next_stop(time(), limit)
                       : schedule_.next_equal_step(time(), limit);
  }

  template <class Visit>
  void remember(std::uint32_t& live_slots, const Visit& visit) {
    visit("live_slots", live_slots);
    visit("outputs_done", outputs_done_);
    marcher_.remember(visit);
  }

  Status fail(integrate::Cause cause) {
    message_ = integrate::explain(cause, time());
    return status_ = integrate::status_of(cause);
  }

  template <class Action>
  Status guarded(const Action& action) {
    status_ = Status::ok;
    message_.clear();
    try {
      action();
    } catch (const integrate::Failure& failure) {
      fail(failure.cause);
    }
    return status_;
  }

  Status march(Real target, bool super) {
    return guarded([&] {
      prime();
      for (std::int64_t steps = 0; time() != target && status_ == Status::ok; ++steps) {
        if (steps == max_steps_) throw integrate::Failure{integrate::Cause::step_limit};
        take_step(super ? schedule_.next_stop(time(), target) : boundary(target),
                  controlled_ && !super);
      }
    });
  }

  /// What is owed at a state that no step led to.
  void prime() {
    if (primed_) return;
    write_outputs(time());
    events_.start_at(time());
    primed_ = true;
  }

  void take_step(const Boundary& boundary, bool controlled) {
    marcher_.step(boundary, controlled);
    if (schedule_.is_stop(time())) marcher_.note_jump();
    primed_ = false;  // in case a callback throws
    if (!events_.empty()) find_events();
    write_outputs(time());
    primed_ = status_ == Status::ok;
    if (callbacks_.on_step) callbacks_.on_step(marcher_.last_step(), state_slot);
  }

  Slot state_at(Real at) {
    if (at == time()) return state_slot;
    marcher_.interpolate(at, output_slot);
    return output_slot;
  }

  void write_outputs(Real until) {
    const std::vector<Real>& times = callbacks_.output_times;
    while (outputs_done_ < times.size() && !schedule_.before(until, times[outputs_done_])) {
      const Real at = times[outputs_done_++];
      if (at == time() || marcher_.has_dense_output()) callbacks_.on_output(at, state_at(at));
    }
  }

  void find_events() {
    std::optional<Real> halt;
    events_.search(
        marcher_.last_step().from, time(), marcher_.traits().cheap_interpolation,
        [&](Real at) { return state_at(at); },
        [&](const std::vector<Root<Real>>& roots) {
          for (const Root<Real>& root : roots) {
            if (halt && root.time != *halt) break;
            report(root);
            if (events_[root.event].terminal) halt = root.time;
          }
          return !halt;
        });
    if (halt) marcher_.truncate(*halt);
  }

  void report(const Root<Real>& root) {
    write_outputs(root.time);
    roots_.push_back(root);
    const auto& event = events_[root.event];
    if (event.on_root) event.on_root(root.time, state_at(root.time));
    if (!event.terminal) return;
    status_ = Status::event;
    message_ = "at t = " + integrate::number_text(root.time, 12) + " event " +
               std::to_string(root.event) + " ended the run.";
  }

  SlotCallbacks<Real> callbacks_;
  integrate::Ranks ranks_;
  integrate::Marcher<Real> marcher_;
  integrate::Schedule<Real> schedule_;
  integrate::EventFinder<Real> events_;
  bool controlled_;
  std::int64_t max_steps_;

  bool primed_ = false;
  std::size_t outputs_done_ = 0;
  std::vector<Root<Real>> roots_;
  Status status_ = Status::ok;
  std::string message_;
};

template <class Real>
Integrator<Real>::Integrator(Executor<Real>& executor, Real start, Real end, const Options& options,
                             SlotCallbacks<Real> callbacks)
    : driver_(std::make_unique<Driver>(executor, start, end, options, std::move(callbacks))) {}
template <class Real>
Integrator<Real>::Integrator(Integrator&&) noexcept = default;
template <class Real>
Integrator<Real>& Integrator<Real>::operator=(Integrator&&) noexcept = default;
template <class Real>
Integrator<Real>::~Integrator() = default;
template <class Real>
Status Integrator<Real>::step() {
  return driver_->step(driver_->end());
}
template <class Real>
Status Integrator<Real>::step(Real limit) {
  return driver_->step(limit);
}
template <class Real>
Status Integrator<Real>::advance_to(Real time) {
  return driver_->advance_to(time);
}
template <class Real>
Status Integrator<Real>::super_step(Real length) {
  return driver_->super_step(length);
}
template <class Real>
void Integrator<Real>::restart() {
  driver_->restart(time());
}
template <class Real>
void Integrator<Real>::restart(Real time) {
  driver_->restart(time);
}
template <class Real>
Status Integrator<Real>::interpolate(Real time, Slot target) {
  return driver_->interpolate(time, target);
}
template <class Real>
Real Integrator<Real>::time() const {
  return driver_->marcher().time();
}
template <class Real>
bool Integrator<Real>::finished() const {
  return time() == driver_->end();
}
template <class Real>
const StepInfo<Real>& Integrator<Real>::last_step() const {
  return driver_->marcher().last_step();
}
template <class Real>
const Statistics& Integrator<Real>::statistics() const {
  return driver_->marcher().statistics();
}
template <class Real>
const std::string& Integrator<Real>::method() const {
  return driver_->marcher().traits().name;
}
template <class Real>
BasicResult<Real> Integrator<Real>::result() const {
  return driver_->result();
}
template <class Real>
double Integrator<Real>::spectral_radius() {
  return driver_->spectral_radius();
}
template <class Real>
Memory<Real> Integrator<Real>::memory() const {
  return driver_->memory();
}
template <class Real>
std::vector<Slot> Integrator<Real>::live_slots() const {
  return driver_->marcher().live_slots();
}
template <class Real>
void Integrator<Real>::resume(const Memory<Real>& memory) {
  driver_->resume(memory);
}

#define FRKC_INSTANTIATE(Real) template class Integrator<Real>;
FRKC_FOR_EACH_REAL(FRKC_INSTANTIATE)
#undef FRKC_INSTANTIATE

}  // namespace frkc
