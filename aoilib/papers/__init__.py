"""One module for each paper, with its tables and named formulas under its own equation numbers.

Throughout, source 1 is the one whose age is wanted, and "source 2" stands for all the others.
"""

from . import fcfs_multi_source, mgf_two_source, mm1_revisited, probabilistic_preemption, self_preemption

__all__ = ["fcfs_multi_source", "mgf_two_source", "mm1_revisited", "probabilistic_preemption", "self_preemption"]
