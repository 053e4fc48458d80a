"""What the lesson shows: one module for each part, and one for the three that measure."""
