"""Everything that a reader sees: verdicts, tables, figures and explorers."""
