"""The statistics service: reference values and degrees of equivalence of comparisons."""
