"""Writes a large model of chemistry, which tests the time that frkc takes to start."""

import random

SPECIES = 40
REACTIONS = 300


def model_text() -> str:
    """Each reaction turns two species into a third, at a rate that follows the temperature."""
    draw = random.Random(1)
    lines = [f"grid.{axis} = {{ from = 0, to = 1, cells = 32 }}" for axis in "xy"]
    rates = [f"div(0.01*T^1.5*grad(c{species}))" for species in range(SPECIES)]
    for reaction in range(REACTIONS):
        first, second, product = draw.sample(range(SPECIES), 3)
        factor, power, barrier = (f"{draw.uniform(0.01, 1):.3f}" for _ in range(3))
        speed = f"{factor}*T^{power}*exp(-{barrier}/T)*c{first}*c{second}"
        lines.append(f'helpers.r{reaction} = "{speed}"')
        rates[first] += f" - r{reaction}"
        rates[second] += f" - r{reaction}"
        rates[product] += f" + 2*r{reaction}"
    for species, rate in enumerate(rates):
        lines.append(f'fields.c{species} = {{ rate = "{rate}", initial = "0.1 + 0.1*x" }}')
    lines.append('fields.T = { rate = "0.01*laplace(T) + r0", initial = "1 + y" }')
    return "\n".join([*lines, "time.end = 0.5", ""])
