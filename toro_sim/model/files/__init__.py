"""Reading and writing scenes, plans and TRLB arrangements."""
