"""Many runs: sweeps, comparisons, sensitivity analyses and experiments."""
