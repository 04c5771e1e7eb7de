"""The rules of a working day as people write them: the names of columns, times and units."""
