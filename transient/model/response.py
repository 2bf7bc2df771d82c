"""`[response]`."""

import math

import numpy as np

from transient.schema import limits
from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.kinds import FLAG, NOT_NEGATIVE, POSITIVE, Number, Numbers
from transient.schema.problems import show

NO_MODES = "is so low that no mode lies below it. Raise it."


@table
class Response(Entry):
    """When the response is sampled, how accurately, and which modes make it."""

    LABEL = "response"
    SYNONYMS = {"tolerance": "rtol", "step": "dt"}
    duration: float | None = key(POSITIVE, "The time simulated, in seconds.")
    dt: float | None = key(POSITIVE, "The interval between samples. It has no bearing on their accuracy.")
    times: tuple[float, ...] | None = key(
        Numbers(NOT_NEGATIVE, 1, limits.SAMPLES),
        "The times to sample, rising, in place of `duration` and `dt`.",
    )
    after: float | None = key(NOT_NEGATIVE, "The time after the last axle leaves, in place of `duration`.")
    rtol: float = key(
        Number(least=1e-10, most=0.5, hint="%"), "The error allowed, over a channel's peak.", 1e-4
    )
    total: bool = key(FLAG, "Whether results include the preloaded state.", False)
    modes_below: float | None = key(
        POSITIVE, "Only the undamped modes below this frequency move, in Hz. All do unless set."
    )

    def _check_keys(self) -> Mistakes:
        yield from self._one_of("duration", "after", "times", needed=False)
        if self.duration is None and self.after is None:
            yield from self._one_of("dt", "times", needed=False)

    def _check_values(self) -> Mistakes:
        if self.times is not None:
            falls = np.flatnonzero(np.diff(self.times) <= 0)
            if falls.size:
                earlier, later = map(show, self.times[falls[0] : falls[0] + 2])
                yield "times", f"has {later} after {earlier}, but must rise. Sort it, without repeats."
            elif self.times[-1] == 0:
                yield "times", "is [0], when nothing has moved yet. Add a later time."
        elif self.duration is not None:
            yield from self.check_count(self.duration)

    def count(self, duration: float) -> int:
        """Return the number of samples in that duration, or 0 if they are not set."""
        if self.times is not None:
            return len(self.times)
        return 0 if self.dt is None else math.floor(duration / self.dt * (1 + 1e-12)) + 1

    def check_count(self, duration: float) -> Mistakes:
        """Yield a mistake if `dt` gives too few or too many samples in that duration."""
        count = self.count(duration)
        if count == 1:
            yield "dt", f"is {show(self.dt)}, longer than the duration of {show(duration)}. Shorten it."
        elif count > limits.SAMPLES:
            gives = f"is {show(self.dt)}, which gives {count:.7g} samples in {duration:g} s"
            fix = "Raise dt: it has no bearing on accuracy, nor on the peaks."
            yield "dt", f"{gives}, but the limit is {limits.SAMPLES:,}. {fix}"
