"""TSPLIB and its heirs: the instances and tours of LKH-3 and VRPLIB."""
