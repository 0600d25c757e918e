"""The parts that find integer solutions near an LP's."""
