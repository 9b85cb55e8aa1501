"""The hot loops of the clause searches. Integers go in and come out; an oracle does the proofs.

`interface.py` says what a search is given, and what it gives back.
"""
