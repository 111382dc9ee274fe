"""From stored runs to the numbers and tables that every report format shows."""
