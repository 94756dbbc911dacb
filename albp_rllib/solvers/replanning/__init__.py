"""Replanning: from an earlier plan and a changed situation to a new plan."""
