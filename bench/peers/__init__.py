"""The solvers that frkc is compared with."""
