"""The marches of one problem, on ever finer meshes and with ever shorter steps."""

import math

import numpy as np

from solvers.newmark.spectrum import excited_frequencies, highest_frequency
from transient.newmark.marching import CODA, March, march, surviving
from transient.newmark.problem import Discretisation, Problem

# Work is counted in estimated nanoseconds, so that a result never depends on the clock.
BUDGET = 50e9
MOST_VALUES = 3e7  # steps times channels, which are held at once
MOST_UNKNOWNS = 300_000
FIRST_LEVEL = FIRST_HALVINGS = 2  # an estimate needs two coarser marches of each kind


class Ladder:
    """The marches of a problem, by the mesh's level and the number of times that the step was halved.

    resolved  whether the steps follow the main vibration after a jump of the load
    blind     by channel: an error that no comparison of these marches would reveal
    """

    def __init__(self, problem: Problem, step: float | None, elements: int | None) -> None:
        self.problem, self.given_step, self.given_elements = problem, step, elements
        self.spent, self.marches = 0.0, 0
        self._models: dict[int, Discretisation] = {}
        self._limits: dict[int, float] = {}
        self._done: dict[tuple[int, int], March] = {}
        self.resolved, self.blind = True, np.zeros(len(problem.channels))
        self._first = self._first_step() if step is None else float(step)
        # Whoever gives the step studies the method itself. Otherwise the means of the stepper are better.
        self._own = problem.own_values() & (step is not None)

    def step(self, halvings: int) -> float:
        """Return the step, in seconds."""
        return self._first / 2**halvings

    def model(self, level: int) -> Discretisation:
        """Return the discretisation of a level."""
        if level not in self._models:
            mesher = self.problem.mesher
            pieces = mesher.uniform(self.given_elements) if self.given_elements else mesher.level(level)
            self._models = {k: model for k, model in self._models.items() if k >= level - 3}
            self._models[level] = Discretisation(self.problem, pieces)
            self.spent += 3e3 * self._models[level].system.size
        return self._models[level]

    def stable_step(self, level: int) -> float:
        """Return the longest step at which the scheme is stable on a level's mesh."""
        limit = self.problem.scheme.limit
        if limit < np.inf and level not in self._limits:
            self._limits[level] = 0.999 * limit / highest_frequency(self.model(level).system)
        return self._limits.get(level, np.inf)

    def cost(self, level: int, halvings: int) -> float:
        """Return the work of a march, or inf if it would not fit in memory."""
        steps, model = self.problem.horizon / self.step(halvings) + CODA, self.model(level)
        if steps * len(self.blind) > MOST_VALUES or (
            not self.given_elements and model.system.size > MOST_UNKNOWNS and level > FIRST_LEVEL
        ):
            return np.inf
        return (steps + 500) * model.cost + 2e6

    def march(self, level: int, halvings: int) -> March:
        """March, unless that was done before."""
        if (level, halvings) not in self._done:
            self._done = {
                (k, j): m for (k, j), m in self._done.items() if k >= level - 3 and j >= halvings - 2
            }
            self._done[level, halvings] = march(
                self.problem, self.model(level), self.step(halvings), self._own
            )
            self.spent += self.cost(level, halvings)
            self.marches += 1
        return self._done[level, halvings]

    def _first_step(self) -> float:
        """Return a step that sees the loads and what they set ringing, if that can be afforded."""
        problem, model = self.problem, self.model(FIRST_LEVEL)
        steps = min(BUDGET / 40 / model.cost, MOST_VALUES / 8 / len(self.blind))
        shortest = problem.horizon / max(steps, 16)
        crossings = [starts[-1] / moving.speed / 16 for _, moving, starts in problem.moving]
        step = min([problem.end / 64, 1 / (problem.omega or 1e-300), *crossings])
        if step < shortest / 2:
            self.blind[:] = 1
        step = max(step, shortest)

        sudden = [load for load, signal in zip(model.loads, problem.fixed, strict=True) if signal.sudden.size]
        omega = max(excited_frequencies(model.system, sudden, problem.end)) if sudden else 0.0
        if omega * step > 2 and any(each.viscosity * omega < 2 for each in problem.materials):
            if 2 / omega >= shortest / 2:
                step = max(2 / omega, shortest)
            else:
                self.resolved = False
                self.blind = np.maximum(self.blind, surviving(problem, 2 / omega))

        # Samples are best read on the steps themselves.
        spacing = problem.case.response.dt or problem.end
        return spacing * 2.0 ** math.floor(math.log2(step / spacing) + 1e-9)
