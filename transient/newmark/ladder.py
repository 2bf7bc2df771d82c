"""The marches of one problem, on ever finer meshes and with ever shorter steps."""

import math

import numpy as np

from solvers.newmark.spectrum import excited_frequencies, highest_frequency
from transient.newmark.marching import CODA, FOLLOWED, March, march, surviving
from transient.newmark.problem import Discretisation, Problem

# Work is counted in estimated nanoseconds, so that a result never depends on the clock.
BUDGET = 50e9  # about a minute
UNKNOWN_COST = 3e3  # to assemble a mesh, for each unknown
PRODUCT_COST = 0.1  # of one multiplication among the many that find its modes
MARCH_COST = 2e6  # to set up and read a march, however short
FACTOR_STEPS = 500  # a factorisation costs as much as this many steps
MOST_VALUES = 3e7  # steps times channels, which are held at once: 240 MB
MOST_UNKNOWNS = 300_000  # beyond this, the four meshes that are kept take too much memory
FIRST_LEVEL = FIRST_HALVINGS = 2  # an estimate needs two coarser marches of each kind
KEPT_LEVELS = FIRST_LEVEL + 2  # the three meshes of an estimate, and a finer one that is being priced
STABLE_SHARE = 0.999  # of the limit on the step, since the highest frequency is approached from below
# The first march has a quarter of the first estimate's steps. That estimate then takes at most a quarter
# of the budget and half of the memory, which leaves room to refine once.
FIRST_SHARE, FIRST_VALUES = 1 / 40, MOST_VALUES / 8
# Marches that all step over an event agree, and are wrong. So the first has at least these many steps in the
# duration, in an axle's crossing and, whatever they cost, in all; and one for each radian of a load.
DURATION_STEPS, CROSSING_STEPS, LEAST_STEPS = 64, 16, 16
STRETCHED = 2  # the first step may be this much too long, since the two after it are not


class Ladder:
    """The marches of a problem, by the mesh's level and the number of times that the step was halved.

    resolved  whether the steps follow the main vibration after a jump of the load
    blind     by channel: an error that no comparison of these marches would reveal
    """

    def __init__(
        self, problem: Problem, step: float | None, elements: int | None, budget: float = BUDGET
    ) -> None:
        self.problem, self.given_step, self.given_elements = problem, step, elements
        self.budget, self.spent, self.marches = budget, 0.0, 0
        self._models: dict[int, Discretisation] = {}
        self._limits: dict[int, float] = {}
        self._done: dict[tuple[int, int], March] = {}
        self.resolved, self.blind = True, np.zeros(len(problem.channels))
        self._first = self._first_step() if step is None else float(step)

    def step(self, halvings: int) -> float:
        """Return the step, in seconds."""
        return self._first / 2**halvings

    def model(self, level: int) -> Discretisation:
        """Return the discretisation of a level."""
        if level not in self._models:
            mesher = self.problem.mesher
            pieces = mesher.uniform(self.given_elements) if self.given_elements else mesher.level(level)
            new = Discretisation(self.problem, pieces)
            self._models = {k: model for k, model in self._models.items() if k > level - KEPT_LEVELS}
            self._models[level] = new
            self.spent += UNKNOWN_COST * new.mesh.size + (PRODUCT_COST * new.modal.work if new.modal else 0)
        return self._models[level]

    def stable_step(self, level: int) -> float:
        """Return the longest step at which the scheme is stable on a level's mesh."""
        limit = self.problem.scheme.limit
        if limit < np.inf and level not in self._limits:
            self._limits[level] = STABLE_SHARE * limit / highest_frequency(self.model(level).system)
        return self._limits.get(level, np.inf)

    def cost(self, level: int, halvings: int) -> float:
        """Return the work of a march, or inf if it would not fit in memory."""
        steps, model = self.problem.horizon / self.step(halvings) + CODA, self.model(level)
        large = not self.given_elements and model.system.size > MOST_UNKNOWNS and level > FIRST_LEVEL
        if large or steps * len(self.blind) > MOST_VALUES:
            return np.inf
        return (steps + FACTOR_STEPS) * model.cost + MARCH_COST

    def march(self, level: int, halvings: int) -> March:
        """March, unless that was done before."""
        if (level, halvings) not in self._done:
            for k, j in list(self._done):
                if k <= level - KEPT_LEVELS or j < halvings - FIRST_HALVINGS:
                    del self._done[k, j]
            self._done[level, halvings] = march(self.problem, self.model(level), self.step(halvings))
            self.spent += self.cost(level, halvings)
            self.marches += 1
        return self._done[level, halvings]

    def _first_step(self) -> float:
        """Return a step that sees the loads and what they set ringing, if that can be afforded."""
        problem, model = self.problem, self.model(FIRST_LEVEL)
        steps = max(min(FIRST_SHARE * self.budget / model.cost, FIRST_VALUES / len(self.blind)), LEAST_STEPS)
        shortest = problem.horizon / steps
        crossings = [route.starts[-1] / route.moving.speed / CROSSING_STEPS for route in problem.routes]
        step = min([problem.end / DURATION_STEPS, 1 / problem.omega if problem.omega else np.inf, *crossings])
        if step < shortest / STRETCHED:
            self.blind[:] = 1
        step = max(step, shortest)

        sudden = [load for load, signal in zip(model.loads, problem.fixed, strict=True) if signal.sudden.size]
        omega = max(excited_frequencies(model.system, sudden, model.slow)) if sudden else 0.0
        rings = any(each.viscosity * omega / 2 < 1 for each in problem.materials)  # below critical damping
        if rings and omega * step > FOLLOWED:
            if FOLLOWED / omega >= shortest / STRETCHED:
                step = max(FOLLOWED / omega, shortest)
            else:
                self.resolved = False
                self.blind = np.maximum(self.blind, surviving(problem, FOLLOWED / omega))

        # Samples are best read on the steps themselves. Round-off may not cost a halving.
        spacing = problem.case.response.dt or problem.end
        return spacing * 2.0 ** math.floor(math.log2(step / spacing) + 1e-9)
