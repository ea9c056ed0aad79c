"""A file from before a field was added opens, and the field has its default."""

import json
import shutil

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cde
from cde._run.checkpoint.reading import Saved
from tests.support import BOX, DATA, Spy, bowl, every_method, fingerprint

from .format import read_fields, write_fields
from .scenes import FENCES

FIRST_GDE = {"random_base": False, "average_gsp": False, "min_Fb": 0.1}


@every_method
def test_a_setting_that_a_file_lacks_has_its_default(method, tmp_path):
    path, run = tmp_path / "run.cde", type(method)().start(BOX, seed=1)
    run.tell(bowl(run.ask()))
    run.save(path)
    fields = read_fields(path.read_bytes())
    # F_high belongs to F, which unsets it.
    others = {f"settings.{name}" for name in ("method", "seed", "F_high", "is_first_edition")}
    for name in fields.keys() - others:
        if name.startswith("settings."):
            path.write_bytes(write_fields({key: fields[key] for key in fields.keys() - {name}}))
            cde.Run.load(path).save(path)
            assert_array_equal(read_fields(path.read_bytes())[name], fields[name])


def test_a_note_that_a_file_lacks_has_its_default(tmp_path):
    path, run = tmp_path / "run.cde", cde.DE().start({"a": (0, 1)}, seed=5)
    run.save(path)
    notes = np.frombuffer(json.dumps({"names": ["a"]}).encode(), np.uint8)
    path.write_bytes(write_fields(read_fields(path.read_bytes()) | {"python.run": notes}))
    loaded = cde.Run.load(path)
    assert (loaded.result().seed, loaded.params([0.5])) == (5, {"a": 0.5})


@pytest.mark.parametrize("name", ["auto-with-minima.cde", "noisy-estimate.cde", "finish.cde"])
def test_files_with_the_newer_groups_open_whole_and_go_on(name, tmp_path):
    fields, run = read_fields((DATA / name).read_bytes()), cde.Run.load(DATA / name)
    run.save(tmp_path / name)
    again = read_fields((tmp_path / name).read_bytes())
    assert [key for key in fields if again[key].tobytes() != fields[key].tobytes()] == []
    while not run.done:
        run.tell(bowl(run.ask()))
    assert run.result().nfev == fields["settings.max_evals"][0]


def test_the_reader_keeps_the_version():
    assert Saved(str(DATA / "early-answers-0.1.0.cde")).version == 1


@pytest.mark.parametrize("name", ["early-answers-0.1.0.cde", "early-answers.cde"])
def test_values_that_came_before_their_turn_are_kept(name, tmp_path):
    """Each file lacks only the 24th of the first 30 evaluations."""
    options = {"method": cde.DE(population_size=10), "seed": 1, "max_evals": 60, "record": True}
    spy, path = Spy(), shutil.copy(DATA / name, tmp_path)
    resumed = cde.minimize(spy, BOX, checkpoint=path, **options)
    points, values = resumed.history.points, resumed.history.values
    assert (spy.count, resumed.nfev) == (31, 60)
    assert_array_equal(points[[23, *range(30, 60)]], spy.points)
    assert_array_equal(values, bowl(points))
    assert resumed.fun == values.min()
    assert_array_equal(resumed.population_values, values.reshape(6, 10).min(axis=0))


@pytest.mark.parametrize("name", ["wmwcde", "gde"])
def test_a_program_resumes_its_old_file_though_the_defaults_have_changed(name, tmp_path):
    """Release 0.1.0 wrote these with ``minimize(bowl, BOX, method=name, seed=1, ...)``."""
    old = {"wmwcde": cde.WMWCDE.paper(), "gde": cde.GDE(**FIRST_GDE)}[name]
    results = []
    for method in (name, old):
        path = shutil.copy(DATA / f"default-{name}-0.1.0.cde", tmp_path)
        for budget in (900, 3000):
            result = cde.minimize(bowl, BOX, method=method, max_evals=budget, checkpoint=path)
        results.append(fingerprint(result))
    assert results[0] == results[1]
    assert result.fun < 1e-3
    other = {"wmwcde": cde.WMWCDE(shape=0.5), "gde": cde.GDE(min_Fb=0.3)}[name]
    with pytest.raises(ValueError, match="holds another run"):
        other.minimize(bowl, BOX, checkpoint=path)


def test_a_new_file_is_not_taken_for_one_with_the_old_defaults(tmp_path):
    cde.WMWCDE.paper().minimize(bowl, BOX, max_evals=50, checkpoint=tmp_path / "run.cde")
    with pytest.raises(ValueError, match=r"shape is 1 there, and 0\.1 here"):
        cde.WMWCDE().minimize(bowl, BOX, checkpoint=tmp_path / "run.cde")


@pytest.mark.parametrize("name", ["sqp.cde", "hops.cde", "mending.cde"])
def test_files_with_constraints_open_whole_and_go_on(name, tmp_path):
    fields = read_fields((DATA / name).read_bytes())
    run = cde.Run.load(DATA / name, constraints=FENCES)
    run.save(tmp_path / name)
    again = read_fields((tmp_path / name).read_bytes())
    assert [key for key in fields if again[key].tobytes() != fields[key].tobytes()] == []
    while not run.done:
        run.tell(bowl(run.ask()))
    assert run.result().constraint_violation == 0
