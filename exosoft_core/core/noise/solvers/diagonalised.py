"""A fixed process with one free jitter at most, made independent once; see diagonalised.h."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.packed import Packed
from exosoft_core.core.noise.model import Covariance

_STRIP = 6


@lru_cache(maxsize=2)  # each fit of a search has the same noise
def _eigenvectors(columns: bytes, n_rows: int) -> tuple[Array, Array]:
    jittered = np.frombuffer(columns).reshape(n_rows, -1)
    eigenvalues, vectors = np.linalg.eigh(jittered @ jittered.T)
    return np.maximum(eigenvalues, 0), vectors


def pack_diagonalised(
    without_jitter: Covariance, has_jitter: NDArray[np.bool_], slot: int, n_linear: int
) -> Packed:
    """With L L^T the covariance without the jitter, the matrix is the eigenvectors times L^-1."""
    count = len(has_jitter)
    matrix, eigenvalues = without_jitter.whiten(np.eye(count)), np.zeros(count)
    if has_jitter.any():
        eigenvalues, vectors = _eigenvectors(matrix[:, has_jitter].tobytes(), count)
        matrix = vectors.T @ matrix
    matrix[np.abs(matrix) < 1e-100] = 0  # subnormal numbers are slow
    strips = np.pad(matrix, ((0, -count % _STRIP), (0, 0))).reshape(-1, _STRIP, count)
    constant = without_jitter.log_determinant + count * np.log(2 * np.pi)
    numbers = np.concatenate([[constant], eigenvalues, strips.transpose(0, 2, 1).ravel()])
    return Packed("diagonalised", [slot], numbers, 1 + (count + _STRIP) * (1 + n_linear))
