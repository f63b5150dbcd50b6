import numpy as np
import pytest
from numpy.testing import assert_allclose

import kmeans_analysis as ka
from tests.helpers import records

DRAWS = {
    "runif": lambda r: r.runif(5),
    "rnorm": lambda r: r.rnorm(5),
    "of_1500": lambda r: r.sample_int(1500, 5),
    "of_65536": lambda r: r.sample_int(65536, 5),
    "of_20000000": lambda r: r.sample_int(20_000_000, 5),
    "shuffle": lambda r: r.sample_int(9, 9),
    "replace": lambda r: r.sample_int(5, 20, replace=True),
    "after_replace": lambda r: (r.sample_int(5, 20, replace=True), r.runif(1))[1],
    "equal_weights": lambda r: r.sample_weighted(np.ones(1500)),
    "root_weights": lambda r: r.sample_weighted(np.sqrt(np.arange(1, 51))),
}


@pytest.mark.parametrize("draw", DRAWS)
def test_draws_equal_those_of_r(draw):
    for case in records("streams"):
        assert_allclose(DRAWS[draw](ka.RRandom(case["seed"], case["kind"])), case[draw], 1e-13)


def test_a_stream_reopens_where_it_stood():
    stream = ka.RRandom(7)
    stream.sample_int(1000, 30)
    assert ka.RRandom(7, drawn=stream.drawn).runif(3).tolist() == stream.runif(3).tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ka.RRandom(1.5), "seed"),
        (lambda: ka.RRandom(1, "old"), "'rejection', 'rounding'"),
        (lambda: ka.RRandom(1).sample_int(3, 4), "size"),
        (lambda: ka.RRandom(1).sample_weighted([0, 0]), "weights"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
