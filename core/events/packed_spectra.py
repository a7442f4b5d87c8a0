"""The loops over packed cross-spectra: real parts above the diagonal, imaginary parts below."""

import numpy as np

from ..support.arrays import Complexes, Floats, Integers
from ..support.kernel import kernel, summing_kernel


@summing_kernel
def pack(coefficients: Complexes, columns: Integers, packed: Floats) -> None:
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
def add_up(rows: Floats, chosen: Integers, weights: Floats, sums: Floats) -> None:
    for block in range(len(sums)):
        total = sums[block]
        for i in range(block * len(chosen) // len(sums), (block + 1) * len(chosen) // len(sums)):
            row, weight = rows[chosen[i]], weights[i]
            for j in range(len(total)):
                total[j] += weight * row[j]


@kernel
def add_up_each(rows: Floats, weights: Floats, sums: Floats) -> None:
    for i in range(len(weights)):
        for event in range(len(rows)):
            weight = weights[i, event]
            if weight != 0:
                for j in range(rows.shape[1]):
                    sums[i, j] += weight * rows[event, j]


@kernel
def add_up_products(
    packed: Floats, first: Floats, second: Floats, factor: Floats, sums: Floats
) -> None:
    at = packed.shape[1] - 2
    for i in range(len(first)):
        for event in range(len(packed)):
            one, other = first[i, event], second[i, event]
            if one != 0:
                for a in range(2):
                    for b in range(2):
                        value = factor[i, event] * packed[event, at + a, at + b]
                        sums[0, i, a, b] += one * one * value
                        sums[1, i, a, b] += one * other * value
                        sums[2, i, a, b] += other * other * value


@kernel
def misfit_of_one(packed: Floats, event: int, first: complex, second: complex) -> float:
    """The power of the output less what the row (first, second) predicts of it."""
    cross = first * second.conjugate() * complex(packed[event, 1, 2], packed[event, 2, 1])
    power = packed[event, 0, 0] + 2 * cross.real
    power += (first.real**2 + first.imag**2) * packed[event, 1, 1]
    power += (second.real**2 + second.imag**2) * packed[event, 2, 2]
    power -= 2 * (first.real * packed[event, 0, 1] + first.imag * packed[event, 1, 0])
    power -= 2 * (second.real * packed[event, 0, 2] + second.imag * packed[event, 2, 0])
    return float(abs(power))


@summing_kernel
def project(packed: Floats, chosen: Integers, form: Complexes, result: Floats) -> None:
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
def _entry(packed: Floats, a: int, b: int) -> complex:
    """[A B*] of one packed matrix."""
    if a < b:
        return complex(packed[a, b], packed[b, a])
    return complex(packed[b, a], -packed[a, b] if a > b else 0.0)


@kernel
def _solve_one(packed: Floats, reference: int) -> tuple[complex, complex]:
    """`solve` for one packed matrix, whose references start at this index."""
    a, b = _entry(packed, 1, reference), _entry(packed, 1, reference + 1)
    c, d = _entry(packed, 2, reference), _entry(packed, 2, reference + 1)
    first, second = _entry(packed, 0, reference), _entry(packed, 0, reference + 1)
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
def solve_each(packed: Floats, reference: int, rows: Complexes, predicted: Floats) -> None:
    for i in range(len(packed)):
        one = packed[i]
        first, second = _solve_one(one, reference)
        rows[i, 0], rows[i, 1] = first, second
        predicted[i] = (first * _entry(one, 1, 0) + second * _entry(one, 2, 0)).real


@kernel
def fill_matrices(packed: Floats, matrices: Complexes) -> None:
    for i in range(len(packed)):
        for a in range(packed.shape[1]):
            for b in range(packed.shape[1]):
                matrices[i, a, b] = _entry(packed[i], a, b)


@kernel
def solve_all(stacked: Complexes, rows: Complexes) -> None:
    r = stacked.shape[1] - 2
    for i in range(len(stacked)):
        one = stacked[i]
        a, b, c, d = one[1, r], one[1, r + 1], one[2, r], one[2, r + 1]
        rows[i, 0], rows[i, 1] = _cramer(a, b, c, d, one[0, r], one[0, r + 1], 1e-11 * abs(a * d))
