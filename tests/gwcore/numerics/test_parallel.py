"""Whoever does the work, the numbers are the same."""

import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_info

import gwcore
from gwcore._estimation.problem import Model
from gwcore._numerics.parallel import Serial
from tests.gwcore.helpers import simulate

DATA = simulate("poisson", 1200)


@pytest.fixture(scope="module")
def expected():
    return gwcore.fit(*DATA, family="poisson", executor=Serial())


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        yield client


def assert_same(fit, expected):
    assert_array_equal(fit.search.scores, expected.search.scores)
    for name in ("coef", "se", "local_fit", "aicc"):
        assert_array_equal(getattr(fit, name), getattr(expected, name))


def test_default_threads(expected):
    assert_same(gwcore.fit(*DATA, family="poisson"), expected)


@pytest.mark.parametrize(
    "make", [lambda: ThreadPoolExecutor(3), lambda: ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))]
)
def test_standard_executors(make, expected):
    with make() as executor:
        assert_same(gwcore.fit(*DATA, family="poisson", executor=executor), expected)


@pytest.mark.slow
def test_dask_is_sent_the_data_once(client, expected, monkeypatch):
    sent = []
    monkeypatch.setattr(Model, "__getstate__", lambda model: sent.append(1) or vars(model), raising=False)
    assert_same(gwcore.fit(*DATA, family="poisson", executor=client.get_executor()), expected)
    assert len(sent) == 1


@pytest.mark.slow
def test_dask_survives_the_loss_of_the_worker_that_holds_the_data(client, expected):
    lost = []

    def lose_a_worker(done, total):
        if done and not lost:
            holders = next(workers for key, workers in client.who_has().items() if key.startswith("gwcore-data"))
            (nanny,) = (nanny for nanny in client.cluster.workers.values() if nanny.worker_address == holders[0])
            lost.append(done / total)
            client.sync(nanny.process.process.kill)

    assert_same(gwcore.fit(*DATA, family="poisson", executor=client, progress=lose_a_worker), expected)
    assert 0 < lost[0] < 0.7


def test_progress_rises_to_the_end_in_the_calling_thread():
    calls = []
    gwcore.fit(*DATA, progress=lambda done, total: calls.append((done / total, threading.get_ident())))
    shares, threads = zip(*calls, strict=True)
    assert list(shares) == sorted(shares) and (shares[0], shares[-1]) == (0, 1) and len(set(shares)) > 5
    assert set(threads) == {threading.get_ident()}


def test_raising_in_progress_cancels_and_leaves_nothing_behind():
    calls, limits = [], threadpool_info()

    def cancel(done, total):
        calls.append(done)
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        gwcore.fit(*DATA, family="poisson", progress=cancel)
    assert sum(map(bool, calls)) == 1 and threadpool_info() == limits
    assert not any(thread.name.startswith("gwcore") for thread in threading.enumerate())
