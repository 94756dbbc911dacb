"""Where a line stands: the state document, and the floor's reports that lead to one."""
