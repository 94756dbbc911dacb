"""A local search that repairs a plan, with a cost per change, and keeps pins and frozen tasks."""
