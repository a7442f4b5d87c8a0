"""Results of other programs, to lay over ours."""
