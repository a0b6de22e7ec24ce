"""Answers to random VROOM requests, checked against its rules and compared with pyvroom's."""
