"""One estimate from a referenced and a single-site one."""

from dataclasses import replace

import numpy as np

from .base import Estimate


def join_disjoint(referenced: Estimate, alone: Estimate) -> Estimate:
    """From the events that have a remote and those that have none, by their inverse covariances.

    The single site's bias is taken to be at least what separates the two beyond chance, so a
    source that only the remote removes cannot pull the result.
    """
    apart = np.sum(abs(alone.row - referenced.row) ** 2)
    bias = max(apart - np.sum(alone.variance + referenced.variance), 0.0)
    if not alone.is_unbiased:  # noise on H lowers the row by up to the incoherent share
        bias += np.sum(abs((1 - alone.coherence) * alone.row) ** 2)
    total = referenced.covariance + alone.covariance + bias * np.eye(2)
    gain = referenced.covariance @ np.linalg.pinv(total)
    weights, roles = referenced.weights, referenced.roles
    if weights is not None and alone.weights is not None:
        weights = weights + alone.weights
    if roles is not None and alone.roles is not None:
        roles = roles + alone.roles
    return replace(
        referenced,
        row=referenced.row + gain @ (alone.row - referenced.row),
        covariance=referenced.covariance - gain @ referenced.covariance,
        weights=weights,
        roles=roles,
    )


def join_overlapping(referenced: Estimate, alone: Estimate) -> Estimate:
    """Both from the same events, where the remote is so noisy that the local H says as much.

    Their errors are partly the same, so the bar is that of the sharper one, and no shorter.
    """
    sharper = min(referenced, alone, key=lambda estimate: estimate.variance.sum())
    agree = np.sum(abs(alone.row - referenced.row) ** 2) < np.sum(
        alone.variance + referenced.variance
    )
    covariance = sharper.covariance if agree else referenced.covariance
    return replace(referenced, row=join_disjoint(referenced, alone).row, covariance=covariance)
