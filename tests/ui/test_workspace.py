import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass, replace

import pytest

from gwdash.analysis.fitting.shared import shared_fit
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.rules import revised
from gwdash.analysis.spec.settings import Settings, TermBandwidth
from gwdash.analysis.spec.studies import STUDIES
from gwdash.ui import fitting
from gwdash.ui.background import Job
from gwdash.ui.store import Store, weigh
from gwdash.ui.workspace import Workspace
from tests.ui.helpers import MODEL, PATIENCE, App, simulated


@dataclass
class Notes:
    text: str = ""


def endless(progress):
    pause = threading.Event()
    while not pause.wait(0.005):
        progress(1, 4)


def test_a_browser_gets_back_a_copy_of_its_own_work_and_nobody_elses():
    store, space = Store(), Workspace(dataset=simulated(), settings=MODEL)
    space.draft(Notes).text = "mine"
    token, nothing = store.resume("")
    store.keep(token, space)

    same, resumed = store.resume(token, take_over=True)
    assert nothing is None and same == token and resumed.dataset is space.dataset
    resumed.draft(Notes).text, resumed.choices["map"] = "another tab", "residuals"
    assert space.draft(Notes).text == "mine" and space.choices == {}

    second_tab, copied = store.resume(token)
    assert second_tab != token and copied.settings == MODEL

    fresh, found = store.resume("made-up", take_over=True)
    assert found is None and fresh not in ("made-up", token)


def test_idle_work_is_forgotten_and_its_job_stopped():
    now = [0.0]
    store, job = Store(idle_seconds=100, clock=lambda: now[0]), Job("key", endless)
    store.keep("idle", Workspace(jobs={"slot": job}))
    now[0] = 60
    store.keep("busy", Workspace())
    now[0] = 120
    assert store.resume("idle")[1] is None and store.resume("busy")[1] is not None
    assert job.wait(PATIENCE) and isinstance(job.error, CancelledError)


@pytest.mark.parametrize("limit", ["most_visitors", "most_bytes"])
def test_past_a_limit_the_work_used_longest_ago_goes_first(limit):
    spaces = {name: Workspace(dataset=simulated(2000)) for name in "abc"}
    size = weigh(spaces["a"], set())
    assert size > spaces["a"].dataset.frame.to_numpy().nbytes
    store = Store(**{limit: 2 if limit == "most_visitors" else int(2.5 * size)})
    for name in "abac":
        store.keep(name, spaces[name])
    assert [name for name in "abc" if store.resume(name)[1]] == ["a", "c"]


def test_an_example_sets_the_visitors_own_work_aside():
    space = Workspace("en", simulated(), MODEL, Labels("Mine"))
    own = space.dataset
    space.open_example("hdi")
    space.open_example("poverty", recommended=True)
    assert space.settings == STUDIES["poverty"].recommended
    space.take_back()
    assert (space.dataset, space.settings, space.labels.title, space.example) == (own, MODEL, "Mine", None)


def test_new_data_keep_the_model_only_while_its_columns_exist():
    space = Workspace(dataset=simulated(), settings=MODEL, place=3)
    space.use_dataset(simulated(40))
    assert space.settings == MODEL and space.place is None
    space.use_dataset(replace(space.dataset, frame=space.dataset.frame.drop(columns="b")))
    assert space.settings is None


def test_a_change_takes_with_it_the_settings_that_depended_on_it():
    counts = Settings("y", ("a", "b"), "zip", "e", ("b",), categorical=("b",), global_predictors=("b",))
    assert revised(counts, response="b") == Settings("b", ("a",), "zip", "e", ())
    assert revised(counts, family="gaussian").exposure is None
    in_km = replace(MODEL, bandwidth_type="distance", bandwidth=200.0)
    assert revised(in_km, kernel="tricube").bandwidth == 200
    assert revised(in_km, distance="euclidean").searches and revised(in_km, bandwidth_type="neighbours").searches
    scales = replace(MODEL, multiscale=True, term_bandwidths=(TermBandwidth("b", 20),))
    assert revised(scales, predictors=("a",)).term_bandwidths == ()


def test_a_cancelled_job_that_returns_keeps_its_result():
    def best_so_far(progress):
        try:
            endless(progress)
        except CancelledError:
            return "best so far"

    job = Job("key", best_so_far)
    job.cancel()
    assert job.wait(PATIENCE) and (job.result, job.error) == ("best so far", None)


def test_visitors_who_arrive_together_share_one_fit_of_an_example_unless_it_was_cut_short():
    study, fits = STUDIES["hdi"], []
    settings = replace(study.recommended, bandwidth=23)

    def fit():
        fits.append(1)
        return replace(fitting.analyse(study.dataset(), settings), labels=Labels("A private title"))

    def ask(progress):
        return shared_fit("hdi", study.dataset(), settings).get(fit, progress)

    def cancelled(done, total):
        raise CancelledError

    assert ask(cancelled).labels.title == "A private title"
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda _: ask(lambda done, total: None), range(8)))
    assert len(fits) == 2 and all(each is found[0] for each in found) and found[0].labels == study.labels()


def test_a_visitors_own_data_are_never_shared_even_under_an_examples_name():
    first, second = (App("results", dataset=simulated(), settings=MODEL, example="hdi") for _ in range(2))
    assert first.space.last_analysis.local is not second.space.last_analysis.local
