"""Background jobs: a process each, on this machine or on Celery workers."""
