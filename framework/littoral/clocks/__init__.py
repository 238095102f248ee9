"""The ways of timing a rule, one to a file. Importing one adds it to `clock.WAYS`."""

from littoral.clocks import delays, rates, steps, thinned, trials

__all__ = ["delays", "rates", "steps", "thinned", "trials"]
