"""Finds the state of each period: from landings, a column of states, a sequence or a matrix."""
