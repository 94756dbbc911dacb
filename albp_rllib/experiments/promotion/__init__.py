"""From a policy to a registered version, and through the gate to an alias."""
