"""From an instance to a result: one solve, many, or one that is awaited."""
