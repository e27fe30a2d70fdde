"""Trees, and the code that reads, writes, searches and draws them."""
