"""The parts that find cuts, choose among them, and drop them again."""
