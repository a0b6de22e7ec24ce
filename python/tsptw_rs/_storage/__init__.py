"""The stored forms of instances, schedules and results. What version 1 wrote must always open.

The model calls this, so readers return plain values, from which the model builds itself.
"""
