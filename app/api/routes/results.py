"""What a job gives beyond its result: tables, decisions and the report."""

from fastapi import APIRouter

router = APIRouter(prefix="/v1/jobs/{id}", tags=["Results"])
