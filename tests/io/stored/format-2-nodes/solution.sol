Route #1: 6 5 4
Route #2: 1 2 3
Cost 168.5
