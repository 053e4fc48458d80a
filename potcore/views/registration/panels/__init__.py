"""What the Registration page draws and says of its runs, and the files that it offers."""
