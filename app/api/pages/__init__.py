"""The routes of the web pages, under /ui. They do nothing that a program cannot do through /v1."""

from app.api.pages import forms, home, jobs, uploads

ROUTERS = (home.router, forms.router, uploads.router, jobs.router)
