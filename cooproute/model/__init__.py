"""Problems and solutions as plain data, and the independent checker."""
