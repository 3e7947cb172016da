"""What every route uses: access, reading a request, answering, refusing and describing."""
