"""Begins a run afresh."""

from collections.abc import Mapping
from typing import Any

from .._binding import Engine, Settings
from .._problem.prepared import Domain, PreparedProblem
from .._util.seeds import read_seed, seed_word
from .first_population import Members, read_init
from .options import set_options
from .recording import new_recording
from .state import RunState


def begin(
    settings: Settings, domain: Domain, options: Mapping[str, Any], record: bool = False
) -> RunState:
    """It adds the options to `settings`."""
    is_driven = isinstance(domain, PreparedProblem)
    limits, maximize = set_options(settings, options, is_driven), bool(options.get("maximize"))
    space, x0, init = domain.space, options.get("x0"), options.get("init")
    start = None if x0 is None else space.read_point("x0", x0)
    members, parts = Members(), None
    if init is not None and not isinstance(init, str):
        conditions = domain.conditions if is_driven or domain.conditions else None
        size = settings.numbers().get("population_size")
        most = None if size is None else int(size) * max(settings.islands, 1)
        members, parts = read_init(init, space, conditions, most, maximize)
    domain.constrain(settings, parts)
    seed = read_seed(options.get("seed"))
    try:
        engine: Any
        if settings.islands:
            from .archipelago import Archipelago

            engine = Archipelago(settings, space, seed_word(seed))
            engine.begin(start, members)
        else:
            engine = Engine(settings, seed_word(seed), space.box, space.kinds, start, *members)
    except ValueError as error:
        raise ValueError(space.with_names(str(error))) from None
    run = RunState(domain, engine, seed, limits, maximize)
    if settings.variant is not None:
        from .breeder import Breeder

        run.breeder = Breeder(settings.variant, seed)
    if record:
        run.recording = new_recording(space, run.most_evaluations, engine)
    return run
