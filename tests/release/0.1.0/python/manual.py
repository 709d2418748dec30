import frkc
import numpy as np
from scipy.integrate import solve_ivp

n = 200
x = (np.arange(n) + 0.5) / n


def heat(t, u, diffusivity):
    return diffusivity * n**2 * (np.roll(u, 1) - 2 * u + np.roll(u, -1))


start = np.sin(2 * np.pi * x)
solution = solve_ivp(heat, (0, 1), start, method=frkc.Nested4, args=(0.01,), rtol=1e-7)
assert np.allclose(solution.y[:, -1], np.exp(-0.04 * np.pi**2) * start, atol=1e-4)

axis = {"from": 0, "to": 1, "cells": 64, "periodic": True}
model = frkc.Model.from_dict({
    "grid": {"x": axis, "y": axis},
    "parameters": {"D": 0.01},
    "fields": {"u": {"rate": "D*laplace(u) + u*(1 - u)", "initial": "0.1"}},
    "time": {"end": 4},
    "output": {"every": 1},
    "probes": {"total": "integral(u)"},
})

y, x = np.meshgrid(*model.coordinates.values(), indexing="ij")
spot = np.exp(-100 * ((x - 0.5) ** 2 + (y - 0.5) ** 2))
result = model.run({"D": 0.002, "time.end": 6}, initial={"u": spot})

assert result.fields["u"].shape == (7, 64, 64)
print(result.probes["total"], result.statistics.steps)
result.to_xarray().u.sel(t=3).mean()
result.plot().savefig("spread.png")

scheme = frkc.scheme(4, 10)
assert len(scheme.stages) == 40
assert abs(scheme.stability(np.linspace(-scheme.beta, 0, 1000))).max() <= 1
