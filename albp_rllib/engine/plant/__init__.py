"""The dispatcher for order books: stations bid for tasks, by a rule or by the plant policy."""
