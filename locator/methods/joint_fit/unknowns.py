"""The fit's unknowns by name, each with its prior, and the doubts that widen them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from locator.arrays import Complexes, Floats

# Standard deviations by name: of an unknown, or of a block of equations as a share of its natural size.
Widths = Mapping[str, ArrayLike]


@dataclass(frozen=True, eq=False)
class Mistake:
    """Something that is usually not so. `subject` is the station or end that it concerns."""

    kind: str
    subject: str
    chance: float
    widths: Widths
    shifts: Widths = field(default_factory=dict)  # of the means

    @property
    def cost(self) -> float:
        """−2 ln of its odds."""
        return -2 * math.log(self.chance / (1 - self.chance))


@dataclass(eq=False)
class Unknowns:
    """A complex unknown has a last axis of two. `lasting` ones belong to the line, and the others to one event."""

    slices: dict[str, slice] = field(default_factory=dict)
    shapes: dict[str, tuple[int, ...]] = field(default_factory=dict)
    means: dict[str, Floats] = field(default_factory=dict)
    lasting: list[str] = field(default_factory=list)
    free: list[str] = field(default_factory=list)  # those with no prior: the voltages and currents themselves
    stated: dict[str, ArrayLike] = field(default_factory=dict)  # what the line's tolerances allow
    passing: dict[str, ArrayLike] = field(default_factory=dict)  # what changes from one event to the next
    rough: dict[str, ArrayLike] = field(default_factory=dict)  # what a line of roughness 1 adds
    uneven: dict[str, ArrayLike] = field(default_factory=dict)  # the same, for what one event cannot judge
    mistakes: list[Mistake] = field(default_factory=list)
    count: int = 0

    def add(
        self,
        name: str,
        shape: tuple[int, ...],
        sigma: ArrayLike | None,
        mean: ArrayLike = 0.0,
        *,
        lasting: bool = False,
    ) -> None:
        size = math.prod(shape)
        self.slices[name], self.shapes[name] = slice(self.count, self.count + size), shape
        self.means[name] = np.broadcast_to(np.asarray(mean, float), shape).ravel()
        self.count += size
        if sigma is None:
            self.free.append(name)
        else:
            (self.stated if lasting else self.passing)[name] = sigma
        if lasting:
            self.lasting.append(name)

    def real(self, values: Floats, name: str) -> Floats:
        """One unknown out of `values`, whose last axis holds them all."""
        return values[..., self.slices[name]].reshape(values.shape[:-1] + self.shapes[name])

    def complex(self, values: Floats, name: str) -> Complexes:
        return np.ascontiguousarray(self.real(values, name)).view(complex)[..., 0]

    def mean(self) -> Floats:
        return np.concatenate(list(self.means.values()))

    def columns(self, names: list[str]) -> list[int]:
        return [column for name in names for column in range(self.count)[self.slices[name]]]

    def keys(self, names: list[str]) -> list[str]:
        """A name for each single number."""
        return [f"{name}#{index}" for name in names for index in range(math.prod(self.shapes[name]))]

    def vector(self, by_name: Widths) -> Floats:
        vector = np.zeros(self.count)
        for name, numbers in by_name.items():
            if name in self.slices:
                vector[self.slices[name]] = np.broadcast_to(numbers, self.shapes[name]).ravel()
        return vector
