"""The meaning of docs/models.md in NumPy, sharing no code with frkc.

A Formula has its text for a model file, and its value at a place: the cells, or the faces on
one side of them. Arrays are indexed [x, y, z].
"""

import operator
from dataclasses import dataclass, field
from functools import cache

import numpy as np

AXES = "xyz"


class Formula:
    def __init__(self, text, value, fields=frozenset()):
        self.text, self.value, self.fields = text, value, fields


def formula(thing):
    return thing if isinstance(thing, Formula) else Formula(f"({thing})", lambda place: thing)


def call(pattern, function, *arguments):
    parts = [formula(argument) for argument in arguments]
    return Formula(
        pattern.format(*(part.text for part in parts)),
        lambda place: 1.0 * function(*(part.value(place) for part in parts)),
        frozenset().union(*(part.fields for part in parts)),
    )


def define_operator(name, sign):
    function, pattern = getattr(operator, name), f"({{}} {sign} {{}})"
    setattr(Formula, f"__{name}__", lambda a, b: call(pattern, function, a, b))
    setattr(Formula, f"__r{name}__", lambda a, b: call(pattern, function, b, a))


for pair in {"add": "+", "sub": "-", "mul": "*", "truediv": "/", "pow": "^", "lt": "<"}.items():
    define_operator(*pair)

TIME = Formula("t", lambda place: place.time)


def coordinate(axis):
    return Formula(AXES[axis], lambda place: place.coordinates[axis])


@dataclass
class Wall:
    kind: str
    data: Formula
    robin: Formula = None


class Atom(Formula):
    """A field, or an array with the given `content`. `walls` is keyed by (axis, sign) or "mask"."""

    def __init__(self, text, content=None):
        super().__init__(text, lambda place: place.atom(self), {self})
        self.content, self.walls, self.fluxes = content, {}, []

    def wall(self, side):
        return self.walls.get(side, Wall("flux" if side == "mask" else "derivative", ZERO))


ZERO = formula(0)


@dataclass
class Grid:
    cells: list
    starts: list
    spacings: list
    periodic: list
    power: int = 0  # of the radius in a face's area
    inside: np.ndarray = None
    axes: range = field(init=False)

    def __post_init__(self):
        self.axes = range(len(self.cells))
        self.index = np.indices(self.cells)
        self.centres = [
            self.starts[a] + (self.index[a] + 0.5) * self.spacings[a] for a in self.axes
        ]

    def area(self, axis, sign):
        return (self.centres[0] + sign * self.spacings[0] / 2) ** self.power if axis == 0 else 1

    def width(self, axis):
        if axis > 0:
            return self.spacings[axis]
        low, high = (self.centres[0] + sign * self.spacings[0] / 2 for sign in (-1, 1))
        return (high ** (self.power + 1) - low ** (self.power + 1)) / (self.power + 1)

    def volume(self):
        return [1, 2 * np.pi, 4 * np.pi][self.power] * self.width(0) * np.prod(self.spacings[1:])

    def next(self, values, axis, sign):
        return np.roll(np.broadcast_to(values, self.cells), -sign, axis)


class Cells:
    def __init__(self, grid, state, time, coordinates=None):
        self.grid, self.state, self.time = grid, state, time
        self.coordinates = coordinates or grid.centres
        self.face = cache(lambda *where: Face(self, *where))

    def atom(self, atom):
        return self.state[atom] if atom in self.state else atom.content.value(self)

    def across(self, axis, sign, values, at_wall):
        """`values`, with at_wall(face) in the cells that have a wall on that side."""
        grid = self.grid
        if grid.inside is not None:
            walled = ~grid.next(grid.inside, axis, sign)
            values = np.where(walled, at_wall(self.face(axis, sign, "mask")), values)
        if not grid.periodic[axis]:
            walled = grid.index[axis] == (grid.cells[axis] - 1 if sign > 0 else 0)
            values = np.where(walled, at_wall(self.face(axis, sign, (axis, sign))), values)
        return values

    def neighbour(self, e, axis, sign):
        here = e.value(self)
        beside = self.grid.next(here, axis, sign)
        return self.across(axis, sign, beside, lambda face: 2 * e.value(face) - here)

    def moved(self, axis, sign):
        """The neighbouring cells, ghosts included."""
        state = {atom: self.neighbour(atom, axis, sign) for atom in self.state}
        coordinates = [self.neighbour(coordinate(a), axis, sign) for a in self.grid.axes]
        return Cells(self.grid, state, self.time, coordinates)


class Face:
    def __init__(self, cells, axis, sign, side):
        self.cells, self.axis, self.sign, self.side = cells, axis, sign, side
        self.time, self.half = cells.time, cells.grid.spacings[axis] / 2
        self.coordinates = list(cells.coordinates)
        self.coordinates[axis] = self.coordinates[axis] + sign * self.half
        self.values = dict(cells.state)
        for _ in range(12):
            for atom in cells.state:
                self.improve(atom)

    def atom(self, atom):
        if atom not in self.values:
            self.values[atom] = self.cells.atom(atom)
            for _ in range(3):
                self.improve(atom)
        return self.values[atom]

    def residual(self, atom, value):
        self.values[atom] = value
        wall = atom.wall(self.side)
        slope = (value - self.cells.atom(atom)) / self.half
        if wall.kind == "value":
            return value - wall.data.value(self)
        if wall.kind == "flux" and wall.data is not ZERO:
            return wall.data.value(self) + self.sign * sum(f.on_wall(self) for f in atom.fluxes)
        robin = wall.robin.value(self) if wall.robin else 0
        return slope + robin * value - wall.data.value(self)

    def improve(self, atom):
        value = self.values[atom]
        residual = self.residual(atom, value)
        slope = (self.residual(atom, value + 1e-6) - residual) / 1e-6
        self.values[atom] = value - residual / slope


class Inward:
    """A face, but with some fields at their cells."""

    def __init__(self, face, fields):
        self.time, self.coordinates = face.time, face.coordinates
        self.atom = lambda atom: (face.cells if atom in fields else face).atom(atom)


def central(cells, e, axis):
    difference = cells.neighbour(e, axis, 1) - cells.neighbour(e, axis, -1)
    return difference / (2 * cells.grid.spacings[axis])


def first_derivative(e, axis):
    return Formula(f"d_d{AXES[axis]}({e.text})", lambda cells: central(cells, e, axis))


def second_derivative(e, axis):
    def value(cells):
        pair = cells.neighbour(e, axis, 1) + cells.neighbour(e, axis, -1)
        return (pair - 2 * e.value(cells)) / cells.grid.spacings[axis] ** 2

    return Formula(f"d2_d{AXES[axis]}2({e.text})", value)


def mixed_derivative(e, first, second):
    def value(cells):
        low, high = (central(cells.moved(first, sign), e, second) for sign in (-1, 1))
        return (high - low) / (2 * cells.grid.spacings[first])

    return Formula(f"d2_d{AXES[first]}d{AXES[second]}({e.text})", value)


def gradient_product(a, b):
    return Formula(
        f"dot(grad({a.text}), grad({b.text}))",
        lambda cells: sum(central(cells, a, i) * central(cells, b, i) for i in cells.grid.axes),
    )


def listed(parts):
    return "[" + ", ".join(p.text if isinstance(p, Formula) else listed(p) for p in parts) + "]"


def both_cells(cells, e, axis, sign):
    here = e.value(cells)
    return here, cells.grid.next(here, axis, sign)


class Diffusion:
    def __init__(self, k, e, harmonic=False):
        self.k, self.e, self.harmonic = k, e, harmonic
        self.text = f"{'harmonic' if harmonic else ''}({k.text})*grad({e.text})"

    def between(self, cells, axis, sign):
        a, b = both_cells(cells, self.k, axis, sign)
        here, there = both_cells(cells, self.e, axis, sign)
        k = 2 * a * b / (a + b) if self.harmonic else (a + b) / 2
        return k * sign * (there - here) / cells.grid.spacings[axis]

    def on_wall(self, face):
        rise = self.e.value(face) - self.e.value(face.cells)
        k = (self.k.value(face) + self.k.value(Inward(face, self.e.fields))) / 2
        return k * face.sign * rise / face.half


class Tensor:
    """Only for closed walls."""

    def __init__(self, rows, e):
        self.rows, self.e, self.text = rows, e, f"{listed(rows)}*grad({e.text})"

    def entry(self, cells, i, j):
        """Less half of what each wall across another axis forces."""
        grid, rows = cells.grid, [[part.value(cells) for part in row] for row in self.rows]
        value = rows[i][j]
        for w in set(grid.axes) - {i, j}:
            walls = sum(cells.across(w, sign, 0, lambda face: 1) for sign in (-1, 1))
            value = value - walls * rows[i][w] * rows[w][j] / rows[w][w] / 2
        return value

    def between(self, cells, axis, sign):
        others = [other for other in cells.grid.axes if other != axis]
        cross = sum(self.entry(cells, axis, j) * central(cells, self.e, j) for j in others)
        diagonal = Formula("", lambda place: self.entry(place, axis, axis))
        along = Diffusion(diagonal, self.e).between(cells, axis, sign)
        return along + (cross + cells.grid.next(cross, axis, sign)) / 2


class Transport:
    """The term -v e, which carries e along v."""

    def __init__(self, velocity, e, upwind):
        self.velocity, self.e, self.upwind = velocity, e, upwind
        self.text = f"-{listed(velocity)}*{'upwind' if upwind else ''}({e.text})"

    def between(self, cells, axis, sign):
        v = sum(both_cells(cells, self.velocity[axis], axis, sign)) / 2
        here, there = both_cells(cells, self.e, axis, sign)
        return -v * (np.where(sign * v > 0, here, there) if self.upwind else (here + there) / 2)

    def on_wall(self, face):
        v = self.velocity[face.axis].value(face)
        leaves = self.upwind & np.asarray(face.sign * v > 0)
        return -v * np.where(leaves, self.e.value(face.cells), self.e.value(face))


def divergence(fluxes, owner, text=None):
    """In the rate of `owner`; with no owner, no wall sets or stops the flux."""

    def on_wall(face):
        if owner is not None and owner.wall(face.side).kind == "flux":
            return -face.sign * owner.wall(face.side).data.value(face)
        return sum(flux.on_wall(face) for flux in fluxes)

    def outflow(cells, axis, sign):
        inner = sum(flux.between(cells, axis, sign) for flux in fluxes)
        total = cells.across(axis, sign, inner, on_wall)
        return sign * total * cells.grid.area(axis, sign) / cells.grid.width(axis)

    return Formula(
        text or f"div({' + '.join(flux.text for flux in fluxes)})",
        lambda cells: sum(outflow(cells, a, sign) for a in cells.grid.axes for sign in (-1, 1)),
    )


def laplace(e, owner):
    return divergence([Diffusion(formula(1), e)], owner, f"laplace({e.text})")
