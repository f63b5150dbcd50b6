import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import kmeans_analysis as ka
from tests.helpers import SIX, blobs, numbers

INITS = ["random", "partition", "uniform", "khan", "kmeans++", "greedy"]


def test_the_best_sums_of_squares_of_six():
    found = [ka.kmeans(SIX, k).tot_withinss for k in range(1, 7)]
    assert found == pytest.approx([636, 36, 22.5, 9, 4.5, 0])


def test_lloyd_on_iris_equals_r():
    iris = numbers("iris")
    fit = ka.kmeans(iris, 3, init=iris.iloc[[0, 50, 100]], algorithm="lloyd")
    assert fit.size.tolist() == [50, 62, 38]
    assert_allclose(ka.glance(fit).iloc[0, [0, 1, 3]], [681.3706, 78.851441426146, 4], 1e-12)


@pytest.mark.parametrize("init", INITS)
def test_numbering_ignores_start_seed_and_row_order(init):
    for seed in range(3):
        values = np.random.default_rng(seed).permutation([0, 1, 2, 10, 11, 50])
        assert ka.kmeans(values, 3, init=init, seed=seed).centroid.X1.tolist() == [1, 10.5, 50]


def test_given_coordinates_keep_their_order_and_match_by_name():
    fit = ka.kmeans(SIX, 2, init=pd.DataFrame({"y": [1, 2], "x": [19, 1]}), scale=True)
    assert_allclose(fit.centroid, [(20, 3), (0, 3)])


def test_data_far_from_the_origin_keeps_its_digits():
    values = 1e10 + np.array([0, 1, 10, 11])
    fit = ka.kmeans(values, 2)
    assert (fit.tot_withinss, fit.totss) == (1, 101)
    assert ka.predict(fit, 1e10 + np.array([5.4, 5.6])).tolist() == [1, 2]
    assert ka.silhouette(fit).sil_width[0] == pytest.approx(9.5 / 10.5)


@pytest.mark.parametrize("factor", [1e-100, 1e-9, 1e9, 1e100])
def test_units_do_not_matter(factor):
    assert ka.kmeans(SIX * factor, 2).cluster.tolist() == [1, 1, 1, 2, 2, 2]


@pytest.mark.parametrize("start", [[(0, 3), (0, 3), (0, 3)], [(0, 3), (20, 3), (900, 900)]])
@pytest.mark.parametrize("algorithm", ["lloyd", "hartigan", "search"])
def test_no_cluster_stays_empty(start, algorithm):
    data = pd.concat([SIX, SIX])
    fit = ka.kmeans(data, 3, init=start, algorithm=algorithm)
    assert fit.converged
    assert (ka.history(fit).query("iteration > 1")["size"] > 0).all()
    assert fit.cluster.equals(ka.predict(fit, data))


@pytest.mark.parametrize("data", [SIX, [0.1] * 3, [[5, 5]]])
def test_one_cluster(data):
    fit = ka.kmeans(data, 1)
    assert fit.betweenss == 0
    assert "nan" not in repr(fit)


def test_scaling():
    with pytest.warns(ka.KMeansWarning, match="'flat' is constant"):
        fit = ka.kmeans(SIX.assign(flat=0.1), 2, scale=True)
    assert (fit.totss, fit.tot_withinss) == pytest.approx((10, 5))
    assert_allclose(fit.centroid, [(0, 3, 0.1), (20, 3, 0.1)])


def test_lopsided_columns_suggest_scaling():
    with pytest.warns(ka.KMeansWarning, match="scale=True"):
        ka.kmeans(SIX * [1000, 1], 2)


def test_dropped_rows_come_back_unlabelled():
    data = pd.concat([SIX, pd.DataFrame({"x": [np.nan], "y": [3.0]})], ignore_index=True)
    fit = ka.kmeans(data, 2, missing="drop")
    assert fit.data.cluster.tolist() == [1, 1, 1, 2, 2, 2, pd.NA]
    assert (fit.tot_withinss, len(fit.data_hist)) == (36, 7 * fit.iterations)


@pytest.mark.parametrize(
    "data",
    [
        SIX.to_numpy().tolist(),
        SIX.astype(int),
        SIX.astype("float32"),
        SIX.astype("Int64"),
        SIX.astype(object),
        np.asfortranarray(SIX),
        SIX.set_axis([7] * 6),
        SIX.to_dict("list"),
    ],
)
def test_every_form_of_input_gives_one_result(data):
    fit = ka.kmeans(data, 2)
    assert fit.centroid.to_numpy().tolist() == [[0, 3], [20, 3]]
    assert fit.data.cluster.tolist() == [1, 1, 1, 2, 2, 2]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        *((SIX, {"k": k}, f"`k` must be a whole number .*; got {k}") for k in (0, 2.5, True)),
        (pd.concat([SIX, SIX]), {"k": 7}, "`k` is 7.*6 distinct rows"),
        ([0.0, -0.0], {}, "1 distinct row"),
        (np.arange(20_000), {"k": 10_001}, "from 1 to 10,000"),
        (SIX.replace(6, np.nan), {}, r"Row 3 \(index 2\), column 'y' is missing"),
        (SIX.replace(6, np.inf), {"missing": "drop"}, "Row 3.*'y' is infinite"),
        (SIX * 1e200, {}, "overflow"),
        (SIX * 1e-200, {}, "underflow"),
        (SIX * np.nan, {"missing": "drop"}, "no complete rows"),
        (SIX[:0], {}, "no complete rows"),
        (SIX.assign(name="a"), {}, r"'name' is not numeric.*columns=\['x', 'y'\]"),
        ([[1, "a"], [2, "b"]], {}, "Column 'X2' is not numeric"),
        (SIX, {"columns": ["z"]}, "no column 'z'"),
        (SIX.set_axis(["x", "x"], axis=1), {}, "'x' occurs twice"),
        ([[1, 2], [3]], {}, "differ in length"),
        (np.zeros((2, 2, 2)), {}, "3 dimensions"),
        (SIX, {"init": "best"}, "'kmeans\\+\\+', 'greedy'; got 'best'"),
        (SIX, {"init": [[0, np.nan], [1, 1]]}, "`init`"),
        (SIX, {"algorithm": "elkan"}, "'lloyd', 'hartigan', 'search'"),
        (SIX, {"nstart": 0}, "nstart"),
        (SIX, {"scale": "yes"}, "scale"),
    ],
)
def test_errors_name_the_cause(data, options, message):
    with pytest.raises(ValueError, match=message):
        ka.kmeans(data, **{"k": 2} | options)


def test_more_starts_keep_the_best_with_its_history():
    x, states = blobs(200, 2, 12), []
    fit = ka.kmeans(x, 12, init="random", algorithm="lloyd", nstart=5, on_iterate=states.append)
    starts = [place for place, state in enumerate(states) if state.iteration == 1]
    best = min((states[place - 1] for place in starts), key=lambda state: state.tot_withinss)
    assert len(starts) == 5
    assert fit.tot_withinss == pytest.approx(best.tot_withinss)
    assert fit.iterations == best.iteration


def test_on_iterate_sees_each_state(gaussians):
    states = []
    fit = ka.kmeans(gaussians, 5, init=gaussians[:5], on_iterate=states.append)
    assert (
        pd.concat(s.centroid for s in states).to_numpy().tolist()
        == fit.cen_hist.iloc[:, :2].to_numpy().tolist()
    )
    assert states[-1].cluster.equals(fit.cluster)


@pytest.mark.parametrize("algorithm", ["lloyd", "hartigan", "search"])
def test_the_cap_is_never_silent(gaussians, algorithm):
    with pytest.warns(ka.KMeansWarning, match="max_iter"):
        assert not ka.kmeans(gaussians, 5, algorithm=algorithm, max_iter=1).converged


def test_global_random_state_is_untouched():
    before = np.random.get_state()[1].copy(), np.random.get_state()[2]
    ka.kmeans(SIX, 2)
    assert np.array_equal(before[0], np.random.get_state()[1])
    assert before[1] == np.random.get_state()[2]
