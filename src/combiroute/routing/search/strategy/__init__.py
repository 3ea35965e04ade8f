"""What the kernels are asked to do, and for how long. Plain Python."""
