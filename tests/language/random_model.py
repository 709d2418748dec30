"""Seeded models that combine the language's features, with values that stay near 1 to 2."""

import math
import random

import numpy as np
from language import reference as ref
from language.reference import AXES, TIME, ZERO, Atom, Wall, call, formula

START = 0.5
DURATION = 2.0**-20
TABLE = ([-50.0, 0.7, 1.3, 1.6, 50.0], [1.0, 1.9, 1.2, 1.5, 2.0])

# Each takes two values between 1 and 2 to another, or nearly.
FUNCTIONS = {
    "sqrt({0}*{1})": lambda a, b: np.sqrt(a * b),
    "min({0}, {1})": np.minimum,
    "max({0}, {1})": np.maximum,
    "(1 + abs({0} - {1}))": lambda a, b: 1 + abs(a - b),
    "exp(log({0})/{1})": lambda a, b: np.exp(np.log(a) / b),
    "({0}^1.5/{1}**-2/9 + 1)": lambda a, b: a**1.5 * b**2 / 9 + 1,
    "(1.5 + tanh({0} - {1})/2)": lambda a, b: 1.5 + np.tanh(a - b) / 2,
    "(0.6 + atan2({0}, {1}))": lambda a, b: 0.6 + np.arctan2(a, b),
    "(1 + erf({0}/{1}))": lambda a, b: 1 + np.vectorize(math.erf)(a / b),
    "(1.5 + cos({0})*sin({1})/2)": lambda a, b: 1.5 + np.cos(a) * np.sin(b) / 2,
    "measured({0}*{1}/2)": lambda a, b: np.interp(a * b / 2, *TABLE),
    "if({0} < {1} or {0} > 9, {1}, {0})": np.maximum,
}


class RandomModel:
    """A `plain` model leaves out the combinations that the reference does not cover."""

    def __init__(self, seed, folder, plain):
        self.random, self.numbers = random.Random(seed), np.random.default_rng(seed)
        self.folder, self.plain = folder, plain
        self.lines = [f"time = {{ start = {START}, end = {START + DURATION} }}"]
        self.lines.append('output.formats = []\ntables.measured.file = "table.csv"')
        np.savetxt(folder / "table.csv", np.transpose(TABLE), delimiter=";")
        self.add_grid()
        self.fields = [Atom(name) for name in "uvw"[: self.random.randint(1, 3)]]
        self.state = {atom: self.array_file(f"fields.{atom.text}.initial") for atom in self.fields}
        self.data = Atom("k")
        self.state[self.data] = self.array_file("helpers.k")
        self.rates = {atom: self.add_field(atom) for atom in self.fields}
        self.probe = self.pointwise(self.fields) * self.fields[0]
        for name in ("integral", "mean", "maximum"):
            self.lines.append(f'probes.{name} = "{name}({self.probe.text})"')
        self.path = folder / "model.toml"
        self.path.write_text("\n".join(self.lines))

    def chance(self, probability):
        return self.random.random() < probability

    def array_file(self, key, values=None):
        values = self.numbers.uniform(1, 2, self.grid.cells) if values is None else values
        np.save(self.folder / f"{key}.npy", values.T)
        self.lines.append(f'{key}.file = "{key}.npy"')
        return values

    def add_grid(self):
        choice = self.random.choice
        count = choice([1, 2, 2, 2, 3])
        power = choice([0, 0, 1, 2][: 5 - count])
        sizes = [[1, 2, 3, 17, 401], [1, 2, 3, 9, 17, 35], [1, 2, 3, 5, 9]][count - 1]
        grid = self.grid = ref.Grid(
            cells=[choice(sizes) for _ in range(count)],
            starts=[choice([0, 0.75]) for _ in range(count)],
            spacings=[choice([0.25, 0.25, 0.3]) for _ in range(count)],
            periodic=[self.chance(0.25) and (a > 0 or power == 0) for a in range(count)],
            power=power,
        )
        self.lines.append(f'grid.geometry = "{["cartesian", "cylindrical", "spherical"][power]}"')
        for a in grid.axes:
            end = grid.starts[a] + grid.cells[a] * grid.spacings[a]
            self.lines.append(
                f"grid.{AXES[a]} = {{ from = {grid.starts[a]}, to = {end}, "
                f"cells = {grid.cells[a]}, periodic = {str(grid.periodic[a]).lower()} }}"
            )
        self.sides = [(a, sign) for a in grid.axes for sign in (-1, 1) if not grid.periodic[a]]
        if power > 0 and grid.starts[0] == 0:
            self.sides.remove((0, -1))
        if self.chance(0.4):
            inside = self.numbers.random(grid.cells) < 0.75
            inside.flat[0] = True
            grid.inside = self.array_file("grid.mask", inside)
            self.sides.append("mask")

    def leaf(self, atoms):
        axis = ref.coordinate(self.random.choice(self.grid.axes))
        moving = call("(1.5 + sin({} + {})/2)", lambda x, t: 1.5 + np.sin(x + t) / 2, axis, TIME)
        switch = 1 + call("(mod({}, 0.3) < 0.25)", lambda t: t % 0.3 < 0.25, TIME) / 2
        fixed = call("(1.5 + cos({})/2)", lambda x: 1.5 + np.cos(x) / 2, axis)
        number = formula(round(self.random.uniform(1, 2), 2))
        return self.random.choice([moving, switch, fixed, number, self.data, *atoms * 3])

    def pointwise(self, atoms, depth=2):
        if depth == 0 or self.chance(0.4):
            return self.leaf(atoms)
        pattern, function = self.random.choice(list(FUNCTIONS.items()))
        result = call(pattern, function, *(self.pointwise(atoms, depth - 1) for _ in range(2)))
        if self.chance(0.2):
            name = f"h{len(self.lines)}"
            self.lines.append(f'helpers.{name} = "{result.text}"')
            result.text = name
        return result

    def add_walls(self, atom, key, kinds):
        for side in self.sides:
            kind = self.random.choice(kinds)
            if kind is None:
                continue
            # A weak dependence on the fields keeps the face's value unique.
            fields = self.fields if self.chance(0.4) else []
            data = self.pointwise([], 1) + self.pointwise(fields, 1) / 16
            wall = {
                "value": Wall("value", data),
                "derivative": Wall("derivative", data - 1.5),
                "robin": Wall("robin", data, self.pointwise(fields, 0) / 2),
                "flux": Wall("flux", (atom**2 - data) / 8),
                "closed": Wall("flux", ZERO),
            }[kind]
            atom.walls[side] = wall
            name = side if side == "mask" else AXES[side[0]] + ("_low", "_high")[side[1] > 0]
            robin = f'robin = "{wall.robin.text}", equals' if wall.robin else wall.kind
            self.lines.append(f'{key}.boundary.{name} = {{ {robin} = "{wall.data.text}" }}')

    def fluxes(self, atom, tensor):
        def vector(scale):
            return [(self.pointwise(self.fields, 1) - 1.4) * scale for _ in self.grid.axes]

        k = self.pointwise(self.fields, 1) / 8 + 1
        fluxes = [ref.Diffusion(k, atom ** self.random.choice([1, 1.5]), self.chance(0.3))]
        if tensor:
            rows = [vector(0.5) for _ in self.grid.axes]
            for axis in self.grid.axes:
                rows[axis][axis] = k
            fluxes = [ref.Tensor(rows, atom)]
        if self.chance(0.3):
            fluxes.append(ref.Diffusion(atom / 16, self.random.choice(self.fields)))
        if self.chance(0.5):
            fluxes.append(ref.Transport(vector(0.5), atom, self.chance(0.5)))
        return fluxes

    def other_term(self, atom):
        """A term with operators that no flux wall acts on."""
        e = self.pointwise(self.fields, 1)
        axis = self.random.choice(self.grid.axes)
        terms = [
            ref.first_derivative(e, axis),
            ref.second_derivative(e, axis) / 8,
            ref.gradient_product(e, atom) / 8,
        ]
        simple = self.grid.inside is None and not self.sides_set_flux
        if len(self.grid.cells) > 1 and (simple or not self.plain):
            axes = sorted(self.random.sample(self.grid.axes, 2))
            terms += [ref.mixed_derivative(atom if self.plain else e, *axes) / 8] * 2
        return self.random.choice(terms)

    def fourth_order_term(self, atom):
        content = atom**2 - ref.second_derivative(atom, 0) / 64
        array = Atom(f"({content.text})", content)
        if self.chance(0.5):
            array.text = f"mu_{atom.text}"
            self.lines.append(f'helpers.{array.text}.value = "{content.text}"')
            self.add_walls(array, f"helpers.{array.text}", ["value", "derivative", "robin"])
        return ref.laplace(array, atom) / 8

    def add_field(self, atom):
        if atom is self.fields[0]:
            self.sides_set_flux = self.chance(0.5)
        kinds = [None, "value", "derivative", "robin", "closed"]
        tensor = self.chance(0.3)
        if self.sides_set_flux:
            kinds += ["flux"] * 2
        if tensor and self.plain:
            kinds = ["closed"]
            tensor = (0, -1) in self.sides or self.grid.periodic[0]
        self.add_walls(atom, f"fields.{atom.text}", kinds)
        atom.fluxes = self.fluxes(atom, tensor)
        spread = ref.divergence(atom.fluxes, atom)
        if not tensor and self.chance(0.3):
            atom.fluxes = [ref.Diffusion(formula(1.25), atom)]
            spread = ref.divergence(atom.fluxes, atom, f"1.25*laplace({atom.text})")
        elif self.chance(0.3):
            spread.text = f"(0 - {spread.text.replace('div(', 'div(-(', 1)}))"
        rate = spread + self.pointwise(self.fields) - atom
        if self.chance(0.6):
            rate = rate + self.other_term(atom)
        if not self.sides_set_flux and self.chance(0.4):
            rate = rate + self.fourth_order_term(atom)
        self.lines.append(f'fields.{atom.text}.rate = "{rate.text}"')
        return rate

    def slopes(self, state, time):
        cells = ref.Cells(self.grid, state, time)
        return {atom: rate.value(cells) for atom, rate in self.rates.items()}

    def mean_slopes(self):
        """Over the run, by the midpoint rule."""
        first = self.slopes(self.state, START)
        middle = {atom: self.state[atom] + DURATION / 2 * first[atom] for atom in self.fields}
        return self.slopes(self.state | middle, START + DURATION / 2)
