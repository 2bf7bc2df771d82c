"""The records of a sweep share their solves, and each still gives what it would alone."""

import numpy as np

import transient
from tests.support.references import data
from transient.laplace.transform.fixed import Fixed


def test_records_of_any_scale_share_their_solves(monkeypatch):
    t, noise = np.arange(400) / 50, np.random.default_rng(0).standard_normal((4, 400))
    records = [{"type": "table", "times": t, "values": own * t * np.exp(-t)} for own in noise]
    load = {"name": "q", "ground": "x", "history": records[0]}
    response = {"duration": 8, "dt": 0.02, "rtol": 1e-3}
    case = transient.Case.from_dict(data("tied-arch") | {"load": [load], "response": response})
    solved, rows = [], Fixed.rows
    monkeypatch.setattr(Fixed, "rows", lambda own, s, coarse: solved.append(len(s)) or rows(own, s, coarse))
    swept = transient.sweep(case, {"load.q.history": records, "load.q.scale": [1, 9.81]}, workers=1)
    together = sum(solved)
    for row in swept.rows:
        assert row["peaks"] == transient.response(case.replace(row["values"])).peaks
    assert together < (sum(solved) - together) / 3
