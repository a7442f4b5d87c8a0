"""Each event's cross-spectra between one output, its two inputs and their references."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Complexes, Floats, Integers
from ..support.kernel import kernel, summing_kernel

INPUTS = slice(1, 3)  # after the output
REFERENCES = slice(-2, None)  # the inputs themselves, where there is no other reference


@dataclass(frozen=True, eq=False)
class CrossSpectra:
    """Hermitian matrices [A B*], packed as real ones: real parts above, imaginary parts below."""

    packed: Floats

    @classmethod
    def of(cls, coefficients: Complexes, columns: list[int]) -> "CrossSpectra":
        """Summed over the harmonics of (event, harmonic, channel)."""
        packed = np.empty((len(coefficients), len(columns), len(columns)))
        _pack(coefficients, np.array(columns), packed)
        return cls(packed)

    @property
    def size(self) -> int:
        return int(self.packed.shape[1])

    def power(self, a: int) -> Floats:
        return self.packed[:, a, a]

    def cross(self, a: int, b: int) -> Complexes:
        """For a < b."""
        return np.asarray(self.packed[:, a, b] + 1j * self.packed[:, b, a])

    def matrices(self, chosen: Integers) -> Complexes:
        return _unpack(self.packed[chosen])

    def stack(self, chosen: Integers, weights: Floats, blocks: int = 1) -> Complexes:
        """Weighted sums over consecutive blocks of the chosen events: (block, size, size)."""
        sums = np.zeros((blocks, self.size, self.size))
        _add_up(self._rows, chosen, weights, sums.reshape(blocks, -1))
        return _unpack(sums)

    def trace(self, chosen: Integers, form: Complexes) -> Floats:
        """For each chosen event, the sum of form[a, b] [A B*], for a Hermitian form."""
        result = np.empty(len(chosen))
        _project(self.packed, chosen, form, result)
        return result

    def misfit(self, chosen: Integers, row: Complexes) -> Floats:
        """The power of the output less what `row` predicts of it."""
        mix = np.array([1, -row[0], -row[1]])
        return abs(self.trace(chosen, np.outer(mix, mix.conj())))

    def own_rows(self, use_reference: bool) -> tuple[Complexes, Floats]:
        """Each event's own (event, input) solution, and the output power that it predicts."""
        rows = np.empty((len(self.packed), 2), complex)
        predicted = np.empty(len(self.packed))
        _solve_each(self.packed, self.size - 2 if use_reference else 1, rows, predicted)
        return rows, predicted

    @property
    def _rows(self) -> Floats:
        return self.packed.reshape(len(self.packed), self.size**2)


def solve(stacked: Complexes) -> Complexes:
    """(..., input) from (..., size, size) by eq. 10 and 11 of Weckmann; NaN where singular."""
    rows = np.empty((*stacked.shape[:-2], 2), complex)
    size = stacked.shape[-1]
    _solve_all(np.ascontiguousarray(stacked).reshape(-1, size, size), rows.reshape(-1, 2))
    return rows


def _unpack(packed: Floats) -> Complexes:
    matrices = np.empty(packed.shape, complex)
    _fill_matrices(packed, matrices)
    return matrices


@summing_kernel
def _pack(coefficients: Complexes, columns: Integers, packed: Floats) -> None:
    for i in range(len(coefficients)):
        for a in range(len(columns)):
            for b in range(a, len(columns)):
                total = 0j
                for k in range(coefficients.shape[1]):
                    one = np.complex128(coefficients[i, k, columns[a]])
                    total += one * np.conj(np.complex128(coefficients[i, k, columns[b]]))
                packed[i, b, a] = total.imag
                packed[i, a, b] = total.real


@kernel
def _add_up(rows: Floats, chosen: Integers, weights: Floats, sums: Floats) -> None:
    for block in range(len(sums)):
        total = sums[block]
        for i in range(block * len(chosen) // len(sums), (block + 1) * len(chosen) // len(sums)):
            row, weight = rows[chosen[i]], weights[i]
            for j in range(len(total)):
                total[j] += weight * row[j]


@summing_kernel
def _project(packed: Floats, chosen: Integers, form: Complexes, result: Floats) -> None:
    size = packed.shape[1]
    rows, factors = packed.reshape(len(packed), size * size), np.zeros(size * size)
    for a in range(len(form)):
        factors[a * size + a] = form[a, a].real
        for b in range(a + 1, len(form)):
            factors[a * size + b], factors[b * size + a] = 2 * form[a, b].real, -2 * form[a, b].imag
    for i in range(len(chosen)):
        total, row = 0.0, rows[chosen[i]]
        for j in range(len(factors)):
            total += row[j] * factors[j]
        result[i] = total


@kernel
def entry(packed: Floats, a: int, b: int) -> complex:
    """[A B*] of one packed matrix."""
    if a < b:
        return complex(packed[a, b], packed[b, a])
    return complex(packed[b, a], -packed[a, b] if a > b else 0.0)


@kernel
def solve_one(packed: Floats, reference: int) -> tuple[complex, complex]:
    """`solve` for one packed matrix, whose references start at this index."""
    a, b = entry(packed, 1, reference), entry(packed, 1, reference + 1)
    c, d = entry(packed, 2, reference), entry(packed, 2, reference + 1)
    first, second = entry(packed, 0, reference), entry(packed, 0, reference + 1)
    return _cramer(a, b, c, d, first, second, 0.0)


@kernel
def _cramer(
    a: complex, b: complex, c: complex, d: complex, first: complex, second: complex, least: float
) -> tuple[complex, complex]:
    """NaN unless the determinant's size is above `least`."""
    determinant = a * d - b * c
    size = determinant.real**2 + determinant.imag**2
    scale = determinant.conjugate() * (1 / size if size > least**2 else np.nan)
    return (first * d - second * c) * scale, (second * a - first * b) * scale


@kernel
def _solve_each(packed: Floats, reference: int, rows: Complexes, predicted: Floats) -> None:
    for i in range(len(packed)):
        one = packed[i]
        first, second = solve_one(one, reference)
        rows[i, 0], rows[i, 1] = first, second
        predicted[i] = (first * entry(one, 1, 0) + second * entry(one, 2, 0)).real


@kernel
def _fill_matrices(packed: Floats, matrices: Complexes) -> None:
    for i in range(len(packed)):
        for a in range(packed.shape[1]):
            for b in range(packed.shape[1]):
                matrices[i, a, b] = entry(packed[i], a, b)


@kernel
def _solve_all(stacked: Complexes, rows: Complexes) -> None:
    r = stacked.shape[1] - 2
    for i in range(len(stacked)):
        one = stacked[i]
        a, b, c, d = one[1, r], one[1, r + 1], one[2, r], one[2, r + 1]
        rows[i, 0], rows[i, 1] = _cramer(a, b, c, d, one[0, r], one[0, r + 1], 1e-11 * abs(a * d))
