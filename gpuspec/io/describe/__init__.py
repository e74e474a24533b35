"""The record of each kind of result. `io/kinds.py` says which function takes which."""
