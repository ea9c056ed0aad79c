"""Work on threads, processes, executors and clusters."""
