"""What is being studied: sources, service times and policies. Imports no other layer."""
