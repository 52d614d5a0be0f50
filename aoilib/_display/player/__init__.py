"""The player: one system, running, in views that share one clock."""
