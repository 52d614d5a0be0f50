"""The simulator and the table solver that run in a browser, and the data that they are given."""
