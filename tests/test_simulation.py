import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import kmeans_analysis as ka
from tests.helpers import DATA, numbers


def test_five_gaussians_equal_those_of_r():
    data = ka.five_gaussians()
    assert_allclose(data[["X1", "X2"]], numbers("five_gaussians"), rtol=0, atol=1e-12)
    assert data.true_cluster.cat.codes.tolist() == np.repeat(range(5), 300).tolist()


def test_usarrests_equals_that_of_r():
    expected = pd.read_csv(DATA / "usarrests.csv", index_col=0)
    pd.testing.assert_frame_equal(ka.usarrests(), expected, check_names=False)


def test_a_mixture_has_the_moments_asked_for():
    covariance = np.array([[2, 1, 0], [1, 3, -1], [0, -1, 1]])
    data = ka.gaussian_mixture([(1, 2, 3), (0, 0, 0)], [covariance, 1], n=[40_000, 5])
    first = data[data.true_cluster == 1].iloc[:, :3]
    assert len(data) == 40_005
    assert_allclose(first.mean(), (1, 2, 3), atol=0.03)
    assert_allclose(first.cov(), covariance, atol=0.06)


@pytest.mark.parametrize("covariance", [[[1, 2], [0, 1]], [[1, 2], [2, 1]], -1, np.eye(3)])
def test_impossible_covariances_are_refused(covariance):
    with pytest.raises(ValueError, match="covariances"):
        ka.gaussian_mixture([(0, 0)], [covariance])
