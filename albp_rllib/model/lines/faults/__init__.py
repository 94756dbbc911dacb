"""What makes a line invalid, with a module for each subject."""
