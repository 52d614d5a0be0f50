"""How course sites, and people, lay out what a class handed in."""
