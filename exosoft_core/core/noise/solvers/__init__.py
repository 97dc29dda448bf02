"""The factorisations of a process's covariance."""
