"""Asks a user's `Variant` for each generation's trials."""

import copy
import json
from typing import Any

import numpy as np

from .._binding import Engine
from .._util.checks import Array, shown, to_array

_GIVEN = ("low", "high", "progress")  # the attributes that we set


def name_of(variant: object) -> str | None:
    return None if variant is None else type(variant).__name__


class Breeder:
    """It works on its own copy of the variant, so no run sees what another has learnt."""

    def __init__(self, variant: Any, seed: int) -> None:
        self.name, self._seed = name_of(variant), seed
        try:
            self._variant = copy.deepcopy(variant)
        except TypeError as error:
            raise TypeError(
                f"method is a {self.name}, which cannot be copied for this run: {error}. Keep "
                "such things out of its attributes."
            ) from error
        self._first_attributes = dict(vars(self._variant))
        self._parents: Array | None = None  # the values and violations that the trials met

    def breed(self, engine: Engine) -> None:
        variant = self._variant
        box, population, values, violations, won, progress = engine.members()
        vars(variant).update(zip(_GIVEN, (*box, progress), strict=True))
        scores = np.array([values, violations])
        if self._parents is not None:
            before, after = _fitness(*np.hstack([self._parents, scores])).reshape(2, -1)
            gains = np.subtract(before, after, np.zeros(len(won)), where=before > after)
            variant.adapt(won > 0, gains)
            self._parents = None
        # A generator for each generation leaves no stream for a checkpoint to hold.
        rng = np.random.default_rng([engine.generations, self._seed])
        returned = variant.propose(population, _fitness(values, violations), rng)
        engine.resume_evolving(self._read_trials(returned, population.shape))
        self._parents = scores

    def _read_trials(self, returned: object, shape: tuple[int, ...]) -> Array:
        trials = to_array(returned)
        if trials is None or trials.shape != shape:
            found = shown(returned) if trials is None else f"shape {trials.shape}"
            raise ValueError(
                f"{self.name}.propose returned {found}. Return a trial for each member: numbers "
                f"in shape {shape}."
            )
        if np.isnan(trials).any():
            raise ValueError(
                f"{self.name}.propose returned NaN in row {np.isnan(trials).any(1).argmax()}. "
                "Return numbers; those outside the bounds are repaired."
            )
        return trials

    def notes(self) -> dict[str, Any]:
        """What a checkpoint keeps, in JSON's types."""
        attributes = {}
        for name, value in vars(self._variant).items():
            try:
                if name not in _GIVEN:
                    attributes[name] = json.dumps(value, default=_encode)
            except (TypeError, ValueError):
                if self._first_attributes.get(name) is not value:
                    raise TypeError(
                        f"{self.name}.{name} is {shown(value)}, which a checkpoint cannot hold. "
                        "Keep what it learns in numbers, strings, arrays, lists and dicts."
                    ) from None
        parents = json.dumps(self._parents, default=_encode)
        return {"name": self.name, "attributes": attributes, "parents": parents}

    def restore(self, notes: dict[str, Any], size: int) -> None:
        self._parents = json.loads(notes["parents"], object_hook=_decode)
        if self._parents is not None:
            self._parents = np.array(self._parents, float).reshape(2, size)
        unchanged = self.notes()["attributes"]  # which keep their types, such as tuples
        for name, text in dict(notes["attributes"]).items():
            if text != unchanged.get(name):
                vars(self._variant)[name] = json.loads(text, object_hook=_decode)


class AbsentBreeder:
    """Stands in when a file is opened without its variant, so that its result can be read."""

    def __init__(self, notes: dict[str, Any]) -> None:
        self.name, self._notes = notes["name"], notes

    def breed(self, engine: Engine) -> None:
        raise RuntimeError(
            f"The next trials must come from {shown(self.name)}, and a file holds no code. Resume "
            "with that variant's start(bounds, checkpoint=path), in place of Run.load."
        )

    def notes(self) -> dict[str, Any]:
        return self._notes


def _fitness(values: Array, violations: Array) -> Array:
    """One number that ranks the members (Deb, 2000): an infeasible one trails every other."""
    values = np.where(np.isnan(values), np.inf, values)
    if not (is_infeasible := violations > 0).any():
        return values
    finite = values[~is_infeasible & np.isfinite(values)]
    worst = finite.max() if len(finite) else 0.0
    with np.errstate(over="ignore"):
        trailing = np.nextafter(worst, np.inf) + violations
    return np.where(is_infeasible, trailing, values)


def _encode(value: object) -> dict[str, Any]:
    if not isinstance(value, np.ndarray | np.generic) or value.dtype.kind not in "biuf":
        raise TypeError
    return {"__array__": value.ravel().tolist(), "dtype": value.dtype.name, "shape": value.shape}


def _decode(fields: dict[str, Any]) -> object:
    if "__array__" not in fields:
        return fields
    if np.dtype(fields["dtype"]).kind not in "biuf":
        raise TypeError
    return np.array(fields["__array__"], fields["dtype"]).reshape(fields["shape"])[()]
