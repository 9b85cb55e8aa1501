"""Readers, which all yield a Problem, and the rules file."""
