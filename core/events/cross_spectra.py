"""Each event's cross-spectra between one output, its two inputs and their references."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Complexes, Floats, Integers
from . import packed_spectra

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
        packed_spectra.pack(coefficients, np.array(columns), packed)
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

    def picked(self, channels: list[int]) -> "CrossSpectra":
        """Of these of its channels, which may repeat."""
        matrices = _unpack(self.packed)[:, channels][:, :, channels]
        below = np.tril(matrices.imag.swapaxes(1, 2), -1)
        return CrossSpectra(np.ascontiguousarray(np.triu(matrices.real) + below))

    def stack(self, chosen: Integers, weights: Floats, blocks: int = 1) -> Complexes:
        """Weighted sums over consecutive blocks of the chosen events: (block, size, size)."""
        sums = np.zeros((blocks, self.size, self.size))
        packed_spectra.add_up(self._rows, chosen, weights, sums.reshape(blocks, -1))
        return _unpack(sums)

    def stack_each(self, weights: Floats) -> Complexes:
        """(set, size, size) from (set, event) weights. An event of weight 0 may hold NaN."""
        sums = np.zeros((len(weights), self.size, self.size))
        packed_spectra.add_up_each(self._rows, weights, sums.reshape(len(weights), self.size**2))
        return _unpack(sums)

    def reference_products(self, first: Floats, second: Floats, factor: Floats) -> Complexes:
        """(3, set, 2, 2): the references' spectra summed with the weights first^2, first second
        and second^2, each times `factor`. All three are (set, event)."""
        sums = np.zeros((3, len(first), 2, 2))
        packed_spectra.add_up_products(self.packed, first, second, factor, sums)
        return _unpack(sums.reshape(-1, 2, 2)).reshape(sums.shape)

    def trace(self, chosen: Integers, form: Complexes) -> Floats:
        """For each chosen event, the sum of form[a, b] [A B*], for a Hermitian form."""
        result = np.empty(len(chosen))
        packed_spectra.project(self.packed, chosen, form, result)
        return result

    def misfit(self, chosen: Integers, row: Complexes) -> Floats:
        """The power of the output less what `row` predicts of it."""
        mix = np.array([1, -row[0], -row[1]])
        return abs(self.trace(chosen, np.outer(mix, mix.conj())))

    def own_rows(self, use_reference: bool) -> tuple[Complexes, Floats]:
        """Each event's own (event, input) solution, and the output power that it predicts."""
        rows = np.empty((len(self.packed), 2), complex)
        predicted = np.empty(len(self.packed))
        packed_spectra.solve_each(
            self.packed, self.size - 2 if use_reference else 1, rows, predicted
        )
        return rows, predicted

    @property
    def _rows(self) -> Floats:
        return self.packed.reshape(len(self.packed), self.size**2)


def solve(stacked: Complexes) -> Complexes:
    """(..., input) from (..., size, size) by eq. 10 and 11 of Weckmann; NaN where singular."""
    rows = np.empty((*stacked.shape[:-2], 2), complex)
    size = stacked.shape[-1]
    packed_spectra.solve_all(
        np.ascontiguousarray(stacked).reshape(-1, size, size), rows.reshape(-1, 2)
    )
    return rows


def _unpack(packed: Floats) -> Complexes:
    matrices = np.empty(packed.shape, complex)
    packed_spectra.fill_matrices(packed, matrices)
    return matrices
