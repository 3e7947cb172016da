"""The routes. A function's name is its OpenAPI operation id, so it is part of the contract."""
