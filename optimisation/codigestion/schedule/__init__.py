"""Steady flows as dated trips.

`visits` and `days` pick the dates of part loads and of full loads, `rounds` joins a day's pickups into trips,
`hours` gives those their trucks and times, and `check` audits the result.
"""
