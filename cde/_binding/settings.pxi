# Part of extension.pyx: a method's settings and a run's limits.

from .._core.base.errors cimport Error
from .._core.engine cimport named_settings as named
from .._core.run.problem cimport Part, Region


cdef class Settings:
    cdef rules.Settings values
    cdef public int islands  # 0 for one plain population
    cdef readonly object variant  # the user's own, or None
    cdef Region region
    cdef object region_owners

    def __cinit__(self, str method=None):
        cdef Error error
        if method is None:  # for a copy
            return
        check(named.default_settings(&self.values, method.encode(), &error), &error)

    def choices_for(self, str name):
        cdef const char* choices = named.choices_for(&self.values, name.encode())
        return choices.decode().split(", ") if choices else []

    def has(self, str name):
        cdef named.Setting setting
        cdef size_t position = 0
        while named.setting_at(&self.values, position, &setting) and setting.name.decode() != name:
            position += 1
        return setting.name != NULL

    def set_number(self, str name, double value):
        cdef Error error
        check(named.set_number(&self.values, name.encode(), value, &error), &error)

    def set_choice(self, str name, str value):
        cdef Error error
        check(named.set_choice(&self.values, name.encode(), value.encode(), &error), &error)

    def copy(self):
        cdef Settings twin = Settings.__new__(Settings)
        twin.values, twin.islands, twin.variant = self.values, self.islands, self.variant
        twin.region, twin.region_owners = self.region, self.region_owners
        return twin

    @property
    def seed(self):
        return self.values.seed

    def numbers(self):
        """The settings that are numbers or switches, and are set."""
        cdef named.Setting setting
        cdef size_t position = 0
        numbers = {}
        while named.setting_at(&self.values, position, &setting):
            if setting.choice[0] == 0 and setting.number == setting.number:
                numbers[setting.name.decode()] = setting.number
            position += 1
        return numbers

    def clear_limits(self):
        named.clear_limits(&self.values)

    def leave_polish_to_caller(self):
        self.values.polish = rules.CALLERS_POLISH

    def constrain(
        self, const double[:, ::1] linear, bint keeps_feasible, const double[:, ::1] parts
    ):
        """The arrays may be None. `linear` has a column for each variable, and two for limits."""
        self.region, self.region_owners = Region(NULL, 0, keeps_feasible, NULL, 0), (linear, parts)
        if linear is not None:
            self.region.linear, self.region.linear_count = &linear[0, 0], linear.shape[0]
        if parts is not None:
            self.region.parts, self.region.part_count = parts_in(parts), parts.shape[0]

    def drop_finish(self):
        """Returns whether there was one to drop."""
        if self.values.polish != rules.METHODS_POLISH:
            return False
        self.values.polish = rules.NO_POLISH
        return True

    def leave_trials_to(self, variant):
        self.variant, self.values.has_callers_trials = variant, True

    def converge_by_deviation(self, double atol, double rtol):
        """SciPy's test: std(values) <= atol + rtol * abs(mean(values)). Auto keeps its own."""
        self.values.deviation_atol, self.values.deviation_rtol = atol, rtol

    def forgive_no_violation(self):
        self.values.strict = True

    def check_method(self):
        cdef Error error
        check(path.check_method(&self.values, &error), &error)
