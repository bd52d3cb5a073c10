"""Coverage (Karp, Luby and Madras): draw from sets that overlap, and divide each draw by the number that hold it."""
