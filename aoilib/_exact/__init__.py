"""Exact results: the SHS solver and the transform methods. Never imports the simulator."""
