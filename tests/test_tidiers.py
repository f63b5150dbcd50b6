import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import kmeans_analysis as ka
from tests.helpers import SIX


def test_the_tables_of_broom():
    fit = ka.kmeans(SIX, 2, init=[(0, 0), (20, 0)])
    assert ka.tidy(fit).to_dict("list") == {
        "x": [0, 20],
        "y": [3, 3],
        "size": [3, 3],
        "withinss": [18, 18],
        "cluster": [1, 2],
    }
    assert ka.glance(fit).to_dict("records") == [
        {"totss": 636, "tot.withinss": 36, "betweenss": 600, "iter": 2}
    ]
    assert ka.augment(fit).equals(SIX.assign(**{".cluster": [1, 1, 1, 2, 2, 2]}))


def test_history_worked_by_hand():
    table = ka.history(ka.kmeans(SIX, 2, init=[(0, 0), (20, 0)]))
    assert " ".join(table) == "iteration step cluster x y size withinss mean_distance"
    assert table.iloc[0].tolist() == [1, "start", 1, 0, 0, 3, 45, 3]
    assert table.iloc[3].tolist() == [2, "lloyd", 2, 20, 3, 3, 18, 2]


def test_profile_equals_pandas():
    data = ka.usarrests()
    fit = ka.kmeans(data, 4, scale=True)
    table, groups = ka.profile(fit), data.groupby(fit.cluster)
    assert_allclose(table.z, ((groups.mean() - data.mean()) / data.std()).to_numpy().ravel())
    assert_allclose(table.between_share[:4], groups.transform("mean").var() / data.var())


def test_predict_matches_names_and_scales():
    data = ka.usarrests()
    fit = ka.kmeans(data, 4, scale=True)
    assert ka.predict(fit, data.iloc[:, ::-1].assign(note="a")).equals(fit.cluster)
    assert ka.predict(fit, data.to_numpy()).tolist() == fit.cluster.tolist()
    assert ka.predict(fit, data.iloc[0]).to_dict() == {"Alabama": fit.cluster["Alabama"]}
    assert ka.predict(fit, data.iloc[0].tolist()).tolist() == [fit.cluster["Alabama"]]
    assert ka.predict(fit, data[:0]).empty
    with pytest.raises(ValueError, match="no column 'Rape'"):
        ka.predict(fit, data.drop(columns="Rape"))


def test_predict_with_gaps():
    fit, new = ka.kmeans(SIX, 2), [(np.nan, 1), (19, 1)]
    assert ka.predict(fit, new, missing="drop").tolist() == [pd.NA, 2]
    with pytest.raises(ValueError, match="missing"):
        ka.predict(fit, new)
