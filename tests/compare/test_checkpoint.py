"""A comparison that is cut short and resumed."""

import os
import signal
import subprocess
import time
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cde
from cde import Comparison, Problem
from cde._compare import checkpoint
from tests.support import BOX, DATA, ENVIRONMENT, PYTHON, Spy, bowl, never_called

from .test_compare import compare
from .test_solvers import sampler


@pytest.fixture
def path(tmp_path):
    return tmp_path / "kept.npz"


def of(fun, bounds=BOX, f_min=0, name="p", methods=("de", sampler), **options):
    return compare(methods, Problem(name, fun, bounds, f_min), **{"max_evals": 50} | options)


def assert_same(found, whole):
    assert found.to_csv(per_run=True) == whole.to_csv(per_run=True)
    assert_array_equal(found.run_lengths, whole.run_lengths)
    assert_array_equal(found.convergence(0, 0)[1], whole.convergence(0, 0)[1])


@pytest.mark.parametrize("calls", [0, 70, 299])
@pytest.mark.parametrize("kind", [KeyboardInterrupt, StopIteration])
def test_resuming_makes_only_the_missing_runs(path, calls, kind):
    def tiring(x):
        if first.count > calls:
            raise kind
        return bowl(x)

    first, second = Spy(tiring), Spy()
    with pytest.raises(kind) as caught:
        of(first, checkpoint=path, seed=None)

    resumed = of(second, np.array(BOX, float), checkpoint=path, seed=None)

    assert second.count == 300 - calls // 50 * 50
    assert_same(resumed, of(bowl, seed=caught.value.cde_result.seed))
    assert_same(of(never_called, checkpoint=path, seed=None), resumed)
    assert_same(Comparison.load(path), resumed)
    assert os.listdir(path.parent) == [path.name]
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_more_runs_can_be_added(path):
    of(bowl, checkpoint=path, runs=2)
    assert_same(of(spy := Spy(), checkpoint=path, runs=5, baseline=1), of(bowl, runs=5))
    assert spy.count == 300


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"methods": ["de"]}, "number of methods was 2, and is now 1"),
        ({"methods": ["jde", sampler]}, "method 0 was 'DE', and is now 'JDE'"),
        ({"methods": [cde.DE(F=0.9), sampler]}, "F=0.9"),
        ({"methods": ["de", partial(sampler, rows=5)]}, "rows"),
        ({"name": "q"}, "problem 0 was 'p'"),
        ({"bounds": BOX * 2}, "bounds on 'p'"),
        ({"bounds": [(-5, 5), cde.Integer(-5, 5)]}, "bounds on 'p'"),
        ({"f_min": None}, "f_min on 'p' was 0"),
        ({"max_evals": 60}, "max_evals on 'p' was 50, and is now 60"),
        ({"max_time": 9}, "max_time on 'p' was not given"),
        ({"tolerance": 1}, "tolerance"),
        ({"stop_at_target": True}, "stop_at_target"),
        ({"args": (np.eye(1, 9999, 5000),)}, "args on 'p'"),
        ({"x0": [0, 0]}, "x0 on 'p'"),
        ({"seed": 2}, "seed was 1, and is now 2"),
        ({"runs": 2}, "Pass 3 or more"),
    ],
)
def test_another_comparisons_file_is_refused_and_kept(path, change, message):
    usual = {"checkpoint": path, "args": (np.eye(1, 9999, 4000),)}
    of(lambda x, data: bowl(x), **usual)
    before = path.read_bytes()

    with pytest.raises(ValueError, match=message):
        of(never_called, **usual | change)
    assert path.read_bytes() == before


@pytest.mark.parametrize("contents", [b"notes", (DATA / "comparison-v1.npz").read_bytes()], ids=len)
def test_other_files_are_refused_and_kept(path, contents):
    path.write_bytes(contents)
    with pytest.raises(ValueError, match=r"damaged|without checkpoint="):
        of(never_called, checkpoint=path)
    assert path.read_bytes() == contents


def test_a_stored_checkpoint_still_resumes(path):
    path.write_bytes((DATA / "comparison-v1-run-lengths.npz").read_bytes())
    found = of(never_called, methods=[sampler, partial(sampler, rows=7)], checkpoint=path)
    assert found.finished.all()


def test_a_path_that_cannot_be_written_is_found_first(path):
    with pytest.raises(FileNotFoundError):
        of(never_called, checkpoint=path / "below.npz")


def test_a_save_that_fails_ends_the_comparison_with_its_runs(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "LEAST_INTERVAL", 0.01)
    (folder := tmp_path / "disk").mkdir()

    def unmounting(fun, bounds, max_evals, seed):
        if folder.exists():
            folder.rename(tmp_path / "gone")
        time.sleep(0.01)

    with pytest.raises(FileNotFoundError) as caught:
        of(bowl, methods=[unmounting], checkpoint=folder / "kept.npz", runs=2000)
    assert 0 < caught.value.cde_result.finished.sum() < 2000


def test_a_finished_run_is_saved_while_the_next_is_still_going(path, monkeypatch):
    monkeypatch.setattr(checkpoint, "LEAST_INTERVAL", 0.01)
    seen = []

    def waiting(fun, bounds, max_evals, seed):
        give_up = time.monotonic() + 20
        while not Comparison.load(path).finished.any() and time.monotonic() < give_up:
            time.sleep(0.01)
        seen.append(Comparison.load(path).finished.sum())

    of(bowl, methods=["de", waiting], checkpoint=path, runs=1)
    assert seen == [1]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends SIGTERM")
def test_sigterm_keeps_the_finished_runs(path):
    code = """
import cde, os, signal, sys
stop = lambda *_: os.kill(os.getpid(), signal.SIGTERM)
problem = cde.Problem("p", sum, [(0, 1)])
cde.compare(["de", "jde", stop], problem, max_evals=50, workers=1, checkpoint=sys.argv[1])
"""
    ended = subprocess.run([PYTHON, "-c", code, path], env=ENVIRONMENT, capture_output=True)

    assert (ended.returncode, ended.stderr) == (128 + signal.SIGTERM, b"")
    assert Comparison.load(path).finished.sum() == 2
