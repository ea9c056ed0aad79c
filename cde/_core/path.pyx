"""The entry points of this copy of the core."""

from .agreement cimport agreeing_on_best
from .allocation cimport check_method, free_state
from .checkpoint cimport load_run, save_run
from .crossover cimport draw_binomial, draw_exponential
from .draws cimport fill_cauchy, fill_normal
from .drive cimport drive
from .engine cimport ask, replace_point, resume_polish, start_run, stop_run, tell
from .functions.builtin cimport evaluate_builtin, find_formula
from .mutation cimport build_trials, draw_donors
from .repair cimport repair_trial
from .report cimport report_population
from .rng cimport fill_below, fill_bytes, fill_uniform, seed_rng


cdef void describe_path(Path* path) noexcept nogil:
    path.check_method = check_method
    path.start_run = start_run
    path.ask = ask
    path.tell = tell
    path.drive = drive
    path.replace_point = replace_point
    path.stop_run = stop_run
    path.resume_polish = resume_polish
    path.save_run = save_run
    path.load_run = load_run
    path.report_population = report_population
    path.agreeing_on_best = agreeing_on_best
    path.free_state = free_state
    path.find_formula = find_formula
    path.evaluate_builtin = evaluate_builtin
    path.seed_rng = seed_rng
    path.fill_bytes = fill_bytes
    path.fill_uniform = fill_uniform
    path.fill_below = fill_below
    path.fill_normal = fill_normal
    path.fill_cauchy = fill_cauchy
    path.draw_donors = draw_donors
    path.build_trials = build_trials
    path.draw_binomial = draw_binomial
    path.draw_exponential = draw_exponential
    path.repair_trial = repair_trial
