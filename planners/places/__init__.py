"""Search in which places are chosen too: buffers on the table, goals within groups, and any cost of travel."""
