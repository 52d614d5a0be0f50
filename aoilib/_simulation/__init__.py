"""The packet simulator and its estimates. It moves time stamps, and never imports the exact layer."""
