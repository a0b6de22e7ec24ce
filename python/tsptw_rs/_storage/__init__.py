"""The stored forms of instances, schedules and results. What version 1 wrote must always open."""
