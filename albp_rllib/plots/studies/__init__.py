"""Charts that compare methods or training runs."""
