"""The Celery worker and the job records that it shares with the API."""
