"""`Instance`: how it is read from arrays, cut into parts, generated and stored."""

# Pickles of the first release look for this name here.
from tsptw_rs._instance.instance import Instance as Instance
