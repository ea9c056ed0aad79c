# A parameter that each member owns, as in jDE (Brest et al. 2006): it is sometimes redrawn for a
# trial, and the new value survives only with the trial.

from ..base.archive cimport Archive, store_reals
from ..base.draws cimport fill_between
from ..base.lanes cimport WIDTH, choose, less, load, splat, store, vectors_for
from ..base.rng cimport fill_uniform
from ..run.state cimport Layout, State, take_doubles


cdef struct Trait:
    double* kept
    double* tried


cdef inline Trait take_trait(Layout* layout, size_t count) noexcept nogil:
    cdef Trait trait
    trait.kept = take_doubles(layout, count)
    trait.tried = take_doubles(layout, count)
    return trait


cdef inline void vary_trait(
    State* state, Trait trait, double chance, double low, double high
) noexcept nogil:
    cdef size_t k, i
    fill_uniform(&state.rng, state.scratch, state.size)
    fill_between(&state.rng, trait.tried, state.size, low, high)
    for k in range(vectors_for(state.size)):
        i = k * WIDTH
        store(trait.tried + i, choose(less(load(state.scratch + i), splat(chance)),
                                      load(trait.tried + i), load(trait.kept + i)))


cdef inline void inherit_trait(State* state, Trait trait) noexcept nogil:
    # Call at the end of the generation.
    cdef size_t k, i
    for k in range(vectors_for(state.size)):
        i = k * WIDTH
        store(trait.kept + i, choose(less(splat(0.0), load(state.won + i)),
                                     load(trait.tried + i), load(trait.kept + i)))


cdef inline void store_trait(
    const State* state, Archive* archive, const char* group, Trait trait, double most
) noexcept nogil:
    archive.group = group
    store_reals(archive, "kept", trait.kept, state.size, 0, most)
    store_reals(archive, "tried", trait.tried, state.size, 0, most)
