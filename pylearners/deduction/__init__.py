"""Prolog, as the workers use it: loading, proofs, and running a program on examples."""
