"""Reads any CSV or xlsx file, as people save them, into columns. It knows nothing of their use.

1. `RawTable(data, options, known, max_rows)` finds the table, and gives each `Column` a sample.
2. The caller picks columns by header and sample, and `table.read(columns)` fills in their cells.
3. `read_numbers` and `read_dates` give those cells a type.

What was assumed on the way is in the table's `notes` and `warnings`. No JSON pointer fits a table,
so a refusal names the row and the column in its message.
"""
