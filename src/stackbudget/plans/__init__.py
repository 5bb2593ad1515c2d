"""From an algorithm's strategy to a scored plan. Every number that we report comes through here."""
