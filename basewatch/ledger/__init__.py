"""The SQLite file that holds everything known about a farm. Jobs never write to it."""
