"""Problems and plans, to and from the arrays that the kernels read."""
