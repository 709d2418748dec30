// The whole integrator.
#pragma once

#include <frkc/array_executor.hpp>
#include <frkc/executor.hpp>
#include <frkc/integrator.hpp>
#include <frkc/options.hpp>
#include <frkc/result.hpp>
#include <frkc/scheme.hpp>
#include <frkc/solve.hpp>
#include <frkc/stencil.hpp>
#include <frkc/stepper.hpp>
