import threading

from solvers.threads import each


def test_two_threads_work_side_by_side_and_keep_the_order(monkeypatch):
    monkeypatch.setenv("TRANSIENT_THREADS", "2")
    both = threading.Barrier(2, timeout=30)
    assert each(lambda k: (both.wait(), k * k)[1], range(6)) == [0, 1, 4, 9, 16, 25]
