"""What is read off a tree. It knows no Doc."""
