"""`minimize` on threads, processes and the caller's executors."""
