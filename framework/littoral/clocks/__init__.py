"""The ways of timing a rule, one to a file. Importing one adds it to `clock.WAYS`."""

from littoral.clocks import delays, drifts, pairs, rates, steps, thinned, thresholds, trials

__all__ = ["delays", "drifts", "pairs", "rates", "steps", "thinned", "thresholds", "trials"]
