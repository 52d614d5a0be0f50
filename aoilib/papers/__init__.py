"""One module for each paper, with its tables and named formulas under its own equation numbers.

Source 1 is the one whose age is wanted. "Source 2" may stand for several others only in the two FCFS
modules, whose policy ignores who sent a packet.
"""

from . import fcfs_multi_source, mgf_two_source, mm1_revisited, probabilistic_preemption, self_preemption

__all__ = ["fcfs_multi_source", "mgf_two_source", "mm1_revisited", "probabilistic_preemption", "self_preemption"]
