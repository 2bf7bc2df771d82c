"""What acts, in time: histories with their exact Laplace transforms, record readers and trains."""
