"""`solve` and `Result`: the options, the answer, its text and its stored form, and batches."""
