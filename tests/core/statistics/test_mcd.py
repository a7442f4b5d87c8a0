import numpy as np
import pytest
from mtsift.core.selection.criteria.mahalanobis import Mahalanobis
from mtsift.core.statistics.mcd import Ellipsoid, SingularCovariance, fit_mcd
from mtsift.core.statistics.mcd_starts import middle, qn_scale, tau_scale
from statsmodels.robust.covariance import CovDetMCD
from statsmodels.robust.scale import qn_scale as their_qn

MIX = np.array([[2, 0.5, 0, 0], [0, 1, 0.3, 0], [0.2, 0, 3, 1], [0, 0, 0, 0.5]])


def cloud(count, far_share=0.0, seed=0):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(4, count))
    far = rng.random(count) < far_share
    return MIX @ (points + np.outer([8, -6, 5, 7], far)), far


def distances(points, **options):
    return np.sqrt(fit_mcd(points, **options).squared_distances(points))


@pytest.mark.parametrize("count", [400, 5000])
@pytest.mark.parametrize("far_share", [0, 0.35])
def test_it_agrees_with_statsmodels(count, far_share):
    points, _ = cloud(count, far_share)
    theirs = CovDetMCD(points.T).fit((count + 5) // 2)
    expected = np.sqrt(Ellipsoid(theirs.mean, theirs.cov).squared_distances(points))
    # Different starts end in neighbouring minima, which differ by a few events at the rim.
    assert np.mean((distances(points) < 3.34) != (expected < 3.34)) <= 0.01
    np.testing.assert_allclose(distances(points), expected, rtol=0.05, atol=0.1)


def test_the_thresholds_of_table_1_keep_their_share_of_gaussian_events():
    found = distances(cloud(100_000)[0])
    table = {0.5: 1.83, 0.75: 2.32, 0.9: 2.79, 0.95: 3.08, 0.975: 3.34, 0.99: 3.64, 0.995: 3.85}
    for share, threshold in table.items():
        assert np.mean(found < threshold) == pytest.approx(share, abs=0.004)
        assert Mahalanobis(threshold=threshold).gaussian_share == pytest.approx(share, abs=0.002)


def test_three_quarters_fail_where_the_smallest_subset_works():
    points, far = cloud(3000, 0.35)
    assert not np.any(distances(points)[far] < 3)
    assert np.mean(distances(points, support=0.75)[far] < 3) > 0.5


def test_the_seventh_start_wins_only_with_a_smaller_determinant():
    # A thin sheet within a round cloud: no start that looks at the whole cloud finds it.
    rng = np.random.default_rng(3)
    flatten = np.linalg.qr(rng.normal(size=(4, 4)))[0] * [3, 3, 3, 1e-3]
    points = np.hstack([flatten @ rng.normal(size=(4, 205)), rng.normal(size=(4, 195))])
    sheet = Ellipsoid(np.zeros(4), flatten @ flatten.T)
    assert np.linalg.eigvalsh(fit_mcd(points).covariance)[0] > 0.1
    assert np.linalg.eigvalsh(fit_mcd(points, seventh=sheet).covariance)[0] < 1e-5

    points, far = cloud(400, 0.3)
    assert distances(points, seventh=Ellipsoid.of(points[:, far]))[far].min() > 5


def test_moments_and_distances_are_the_plain_ones():
    points, far = cloud(777, 0.3)
    fit = Ellipsoid.of(points, far.astype(float), 0.5)
    np.testing.assert_allclose(fit.covariance, np.cov(points[:, ~far]))
    centred = points.T - points[:, ~far].mean(axis=1)
    plain = np.sum(centred @ np.linalg.inv(fit.covariance) * centred, axis=1)
    np.testing.assert_allclose(fit.squared_distances(points), plain)


def test_the_scales():
    rows = np.random.default_rng(1).normal(size=(2, 50_000)) * [[1], [7]]
    np.testing.assert_allclose(tau_scale(rows), [1, 7], rtol=0.015)
    np.testing.assert_allclose(qn_scale(rows[:, :301]), their_qn(rows[:, :301].T), rtol=1e-4)


def test_a_flat_cloud_is_singular():
    points, _ = cloud(200)
    points[3] = points[0] + points[1]
    with pytest.raises(SingularCovariance):
        fit_mcd(points)


@pytest.mark.parametrize("count", [20, 21, 64, 333])
@pytest.mark.parametrize("digits", [1, 12])
def test_median_and_qn_are_those_of_a_full_table_with_ties_too(count, digits):
    rows = np.random.default_rng(count).standard_t(3, (20, count)).round(digits)
    np.testing.assert_array_equal(middle(rows), np.median(rows, axis=1))
    a, b = np.triu_indices(count, 1)
    half = count // 2 + 1
    kth = np.sort(abs(rows[:, a] - rows[:, b]))[:, half * (half - 1) // 2 - 1]
    np.testing.assert_allclose(qn_scale(rows), 2.2191 * kth, rtol=1e-3)
