"""What equipment is. Nothing here knows a request, a result or a solver."""
