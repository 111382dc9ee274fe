"""How weights are held and checked."""
