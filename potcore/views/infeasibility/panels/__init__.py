"""What the lesson shows: one module for each part, and the ledgers that they share."""
